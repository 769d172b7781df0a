//! The pages between the header and the keyboard.

pub mod about;
pub mod acoustics;
mod canvas;
pub mod curves;
pub mod deck;
mod devices;
pub mod effects;
pub mod explore;
pub mod gallery;
pub mod guitar;
pub mod keyboard;
pub mod layers;
pub mod matching;
pub mod modulation;
mod noise;
mod pad;
pub mod perform;
pub mod play;
pub mod presets;
pub mod program;
mod routes;
pub mod set_list;
pub mod setup;
pub mod sound;
mod source;
mod steps;
mod wind;
