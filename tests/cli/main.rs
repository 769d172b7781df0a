//! The `ouro` command, run as a user would run it.

mod arrangements;
mod listings;
mod output;
#[cfg(all(feature = "play", target_os = "linux"))]
mod pipewire;
#[cfg(all(feature = "play", target_os = "linux"))]
mod play;
mod render;
mod sandbox;
#[path = "../support/mod.rs"]
mod support;
