//! `ouro play`: a song, or live MIDI, through an audio device.

#[cfg(feature = "play")]
mod live;
#[cfg(feature = "play")]
mod player;

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::{self, Performance, SeededSound};

#[derive(Args)]
pub(super) struct Play {
    /// The MIDI file [default: live MIDI from every input]
    #[arg(value_name = "IN.mid", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Play a short built-in piece
    #[arg(long, conflicts_with = "file")]
    demo: bool,
    /// List the audio outputs and MIDI inputs
    #[arg(long, exclusive = true)]
    list: bool,
    /// An audio output's ID or part of its name [default: JACK if it runs, else the system's]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Only the MIDI inputs with this in their name; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "demo"])]
    midi: Vec<String>,
    /// A set list, to step through live by program change or foot switch
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["file", "demo", "preset", "program", "gm", "seats"])]
    set_list: Option<PathBuf>,
    /// Samples a second [default: the device's]
    #[arg(long, value_name = "HZ", value_parser = options::sample_rate())]
    sample_rate: Option<u32>,
    /// The device's buffer, in samples, as near as it allows [default: 512 live, 2048 for a song]
    #[arg(long, value_name = "N", value_parser = options::block_size())]
    block_size: Option<u32>,
    #[command(flatten)]
    seeded: SeededSound,
    #[command(flatten)]
    performance: Performance,
}

#[cfg(not(feature = "play"))]
impl Play {
    pub fn run(self, _: &mut dyn std::io::Write) -> Result<(), crate::Error> {
        Err(crate::Error::new(
            "this ouro was built without audio output; build it with `--features play`, or use `ouro render`",
        ))
    }
}
