//! Host adapter.
