//! Ouro in a browser. One WebAssembly module runs in three places, which share no memory.
//!
//! ```text
//! Workers ◀─ tasks ──── page ── messages ──▶ AudioWorklet
//! bake, match, render   editor, patch        engine, song
//! ```
//!
//! The scripts in `web/site` start each of them and carry their bytes.
#![cfg_attr(not(matcher), warn(dead_code, unused_imports))]

mod baking;
mod deck;
mod host;
mod memory;
mod messages;
mod oven;
#[cfg(not(matcher))]
mod page;
mod songs;
mod studio;
pub(crate) mod system;
mod tasks;
#[cfg(not(matcher))]
mod worklet;
