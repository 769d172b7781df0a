//! Lazy maths.
