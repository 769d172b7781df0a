//! Co-recursive sample generators, and the classic equations written with them.

mod equations;
mod generator;
mod operators;
mod signal;
#[cfg(test)]
mod tests;

pub use equations::{allpass, euler_sine, fir, iir, karplus_strong, two_term_sine};
pub use generator::Generator;
pub use signal::{Delayable, Feedback, Signal, delay, feedback, input, noise, prefix};
