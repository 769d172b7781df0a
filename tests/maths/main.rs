//! The maths core through its public API, and the commands that read formulas.

mod commands;
mod laws;
mod laziness;
mod references;
