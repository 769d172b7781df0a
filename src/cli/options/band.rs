//! The options that give a song's channels their own sounds.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;

use super::{Sound, find_preset, range};
use crate::cli::console::{say, warn};
use crate::engine::Param;
use crate::files::midi::arrangement::{Assignment, BAND_DECIBELS, GENERAL_MIDI, Orchestration, SongPart};
use crate::{Error, Patch};

#[derive(Args)]
#[command(next_help_heading = "Arrangement")]
pub(in crate::cli) struct Band {
    /// Play a channel, or a range, on a preset, as in 2=cello; may be repeated
    #[arg(long = "part", value_name = "CHANNEL=PRESET", value_parser = seat)]
    seats: Vec<Seat>,
    /// Play the song on the General MIDI band, with its programs and drums
    #[arg(long, conflicts_with_all = ["preset", "program", "mix_program"])]
    gm: bool,
}

/// One `--part`. The port counts from 0 and the channels from 1.
#[derive(Clone)]
struct Seat {
    port: Option<u8>,
    channels: RangeInclusive<u16>,
    preset: PathBuf,
}

fn seat(text: &str) -> Result<Seat, String> {
    let usage = "write it as in 2=cello, 3-5=harp or, for channel 1 of port 2, 2:1=violin";
    let (place, preset) = text.split_once('=').filter(|(_, preset)| !preset.is_empty()).ok_or(usage)?;
    let (port, channels) = place.split_once(':').map_or((None, place), |(port, rest)| (Some(port), rest));
    let number = |port: &str| port.trim().parse::<u16>().ok()?.checked_sub(1)?.try_into().ok();
    let port = port.map(|port| number(port).ok_or("ports count from 1 to 256")).transpose()?;
    Ok(Seat { port, channels: range(channels, 16)?, preset: preset.into() })
}

impl Band {
    /// `--gm` alone.
    pub(super) const GENERAL_MIDI: Self = Self { seats: Vec::new(), gm: true };

    pub(super) fn is_general_midi(&self) -> bool {
        self.gm
    }

    pub fn is_given(&self) -> bool {
        self.gm || !self.seats.is_empty()
    }

    /// Reads the presets and makes the user's changes to each. Also returns the files that they came from.
    pub fn orchestration(&self, sound: &Sound) -> Result<(Orchestration, Vec<PathBuf>), Error> {
        let (mut default, mut inputs) = sound.unset_patch()?;
        if self.gm {
            default = Patch::preset(GENERAL_MIDI)?;
        }
        let mut assignments = Vec::new();
        for Seat { port, channels, preset } in &self.seats {
            let mut preset = find_preset(preset)?;
            inputs.extend(preset.path);
            if self.gm {
                preset.patch.for_each_layer(|layer| {
                    let level = &mut layer.values[Param::LAYER_LEVEL];
                    *level = Param::LAYER_LEVEL.info().constrain(*level + BAND_DECIBELS);
                });
            }
            let channels = *channels.start() as u8 - 1..=*channels.end() as u8 - 1;
            assignments.push(Assignment { port: *port, channels, name: preset.name, patch: preset.patch });
        }
        sound.adjust(&mut default, assignments.iter_mut().map(|own| &mut own.patch).collect())?;
        Ok((Orchestration { default, assignments }, inputs))
    }

    /// Says what `--gm` chose, and warns of what is not played.
    pub(super) fn report(&self, orchestration: &Orchestration, parts: &[SongPart]) {
        for part in parts {
            let presets = part.presets.iter().map(|(name, programs)| match programs.len() {
                0 => name.clone(),
                count => {
                    let plural = if count == 1 { "" } else { "s" };
                    format!("{name} (program{plural} {})", list(programs.iter().map(|program| program + 1)))
                }
            });
            if self.gm && !part.presets.is_empty() {
                say(format_args!("{}: {}", title(part), list(presets)));
            }
            if part.lacks_effects {
                warn(format_args!(
                    "{}: the band lacks XG's sound effects, so their notes are silent",
                    title(part)
                ));
            }
            if !part.missing.is_empty() {
                warn(format_args!("{}: the kit has no drum on key {}", title(part), list(&part.missing)));
            }
        }
        for (index, seat) in self.seats.iter().enumerate() {
            if !parts.iter().any(|part| orchestration.assignment(part.port, part.channel) == Some(index)) {
                warn(format_args!("--part leaves {} no notes to play", seat.preset.display()));
            }
        }
    }
}

fn title(part: &SongPart) -> String {
    let port = if part.port == 0 { String::new() } else { format!("port {}, ", u16::from(part.port) + 1) };
    format!("{port}channel {}", part.channel + 1)
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
