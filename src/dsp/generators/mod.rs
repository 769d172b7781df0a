//! Composable generators.
