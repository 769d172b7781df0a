//! Ouro in a browser. One WebAssembly module runs in three places, which share no memory.
//!
//! ```text
//! Workers ◀─ tasks ──── page ── messages ──▶ AudioWorklet
//! bake, match, render   editor, patch        engine, song
//! ```
//!
//! The scripts in `web/site` start each of them and carry their bytes.

mod baking;
mod deck;
mod host;
mod memory;
mod messages;
mod oven;
mod page;
mod songs;
mod studio;
pub(crate) mod system;
mod worklet;
