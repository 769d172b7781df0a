//! A performance: timed events, and their rendering.
