//! The pages between the header and the keyboard.

pub mod curves;
pub mod effects;
pub mod modulation;
mod playing;
pub mod presets;
pub mod program;
pub mod setup;
pub mod sound;
