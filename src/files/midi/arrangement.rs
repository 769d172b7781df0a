//! A song in parts: which preset each channel plays, and the rack that holds them all.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::Score;
use crate::engine::layering::LayerPart;
use crate::engine::{Event, NO_PROGRAM, Param, Placed, Plan, Selections, Strike};
use crate::{Error, Patch};

/// The preset that `--gm` plays.
pub(crate) const GENERAL_MIDI: &str = "general-midi";

/// Factory presets are as loud as a whole song should be, so in a band each is turned down, as the band's own are.
pub(crate) const BAND_DECIBELS: f32 = -8.0;

/// The layers that a song's parts may play between them.
const MOST_SOUNDS: usize = 1024;

/// A preset that the user has given to some channels. Ports and channels count from 0.
#[derive(Clone)]
pub(crate) struct Assignment {
    /// `None` is every port.
    pub port: Option<u8>,
    pub channels: RangeInclusive<u8>,
    pub name: String,
    pub patch: Patch,
}

/// What the user has asked for.
#[derive(Clone)]
pub(crate) struct Orchestration {
    /// The sound of every other channel.
    pub default: Patch,
    /// The last for a channel counts.
    pub assignments: Vec<Assignment>,
}

/// A channel of one port, or an MPE zone. Both count from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SongPart {
    pub port: u8,
    /// For a zone, its master.
    pub channel: u8,
    /// The presets that it plays, as they come, and the General MIDI programs that chose each.
    pub presets: Vec<(String, BTreeSet<u8>)>,
    /// The keys of the drums that the kit lacks.
    pub missing: BTreeSet<u8>,
    /// Whether it has notes for one of XG's sound effects, which are silent.
    pub lacks_effects: bool,
    /// The layers of its preset that play, and the notes that their tunings leave silent.
    layers: BTreeSet<usize>,
    pub unmapped: usize,
}

impl Orchestration {
    pub fn assignment(&self, port: u8, channel: u8) -> Option<usize> {
        self.assignments.iter().rposition(|assignment| {
            assignment.port.is_none_or(|own| own == port) && assignment.channels.contains(&channel)
        })
    }

    /// The name and the patch of what a channel plays.
    fn preset(&self, port: u8, channel: u8) -> (&str, &Patch) {
        let assignment = self.assignment(port, channel).map(|index| &self.assignments[index]);
        assignment.map_or((&self.default.name, &self.default), |own| (&own.name, &own.patch))
    }

    /// The channels whose drums have a sound, counted from 1, on one port or on all.
    pub fn drummers(&self) -> Vec<(Option<u8>, RangeInclusive<u16>)> {
        let counted = |first: u8, last: u8| u16::from(first) + 1..=u16::from(last) + 1;
        let assigned = self
            .assignments
            .iter()
            .map(|own| (own.port, counted(*own.channels.start(), *own.channels.end())));
        let pads = self.default.layers().filter(|layer| layer.is_pad()).map(|layer| {
            (
                None,
                layer.values[Param::LAYER_LOW_CHANNEL] as u16
                    ..=layer.values[Param::LAYER_HIGH_CHANNEL] as u16,
            )
        });
        assigned.chain(pads).collect()
    }

    /// The parts that have notes, in order of port and channel.
    pub fn parts(&self, score: &Score) -> Vec<SongPart> {
        let (mut parts, mut ports) = (BTreeMap::new(), BTreeMap::new());
        for timed in &score.song.actions {
            let selections = ports.entry(timed.port).or_insert_with(|| Selections::new(score.has_drums));
            match timed.action.event() {
                Some(Event::NoteOn(note, velocity)) => {
                    let (port, channel) = (timed.port, score.zones.leader(timed.port, note.channel));
                    let part = parts.entry((port, channel)).or_insert_with(|| SongPart::new(port, channel));
                    part.play(self.preset(port, channel), selections.strike(channel, note.key, velocity));
                }
                event => event.into_iter().for_each(|event| selections.follow(event)),
            }
        }
        parts.into_values().collect()
    }

    /// A rack of the layers that the `parts` play. With `stems`, the first part is on output 1, and so on.
    ///
    /// Each part has its own shared effects, but for those that the default preset plays by General MIDI:
    /// unless they are stems, they all have one set.
    pub fn plan(&self, score: &Score, parts: &[SongPart], stems: bool) -> Result<Plan, Error> {
        let is_band = !stems && self.default.layers().all(|layer| layer.values.follows_general_midi());
        let mut plan = Plan { has_drums: score.has_drums, ..Plan::default() };
        for (number, part) in (1..).zip(parts) {
            let (port, (_, preset)) = (part.port, self.preset(part.port, part.channel));
            let members = (0..16).filter(|&channel| score.zones.leader(port, channel) == part.channel);
            let channels = members.fold(0, |bits, channel| bits | 1 << channel);
            let is_in_band = is_band && self.assignment(port, part.channel).is_none();
            let group = if is_in_band { parts.len() + 1 + usize::from(port) } else { number };
            // A soloed layer silences the others, whether or not it plays.
            let is_wanted = |&(index, layer): &(usize, &Patch)| {
                part.layers.contains(&index) || layer.values.is_on(Param::LAYER_SOLO)
            };
            for (index, _) in preset.layers().enumerate().filter(is_wanted) {
                let (mut patch, output) = (preset.layer(index), if stems { number } else { 0 });
                patch.values[Param::LAYER_OUTPUT] = 0.0;
                plan.layers.push(Placed { patch, index, port, channels, group, output });
            }
            if plan.layers.len() > MOST_SOUNDS {
                return Err(Error::new(format!(
                    "the arrangement needs more than the limit of {MOST_SOUNDS} sounds; choose fewer with --channels or --tracks"
                )));
            }
        }
        // An engine needs a layer, even for a song that plays none.
        let idle = Placed { patch: Patch::default(), index: 0, port: 0, channels: 0, group: 0, output: 0 };
        plan.layers.extend(plan.layers.is_empty().then_some(idle));
        Ok(plan)
    }

    /// A rack for live MIDI, with every layer that a channel could call for.
    pub fn live_plan(&self) -> Plan {
        let mut plan = Plan { has_drums: true, ..Plan::default() };
        let presets = self.assignments.iter().enumerate().map(|(index, own)| (Some(index), &own.patch));
        for (group, (assignment, preset)) in presets.chain([(None, &self.default)]).enumerate() {
            let own = (0..16).filter(|&channel| self.assignment(0, channel) == assignment);
            let channels = own.fold(0, |bits, channel| bits | 1 << channel);
            let place = |(index, patch)| Placed { patch, index, port: 0, channels, group, output: 0 };
            plan.layers.extend(preset.split().into_iter().enumerate().map(place).filter(|_| channels != 0));
        }
        plan
    }
}

/// The rack that [`GENERAL_MIDI`] takes its drums from, for a program counted from 0.
fn kit_name(program: u8) -> &'static str {
    match program {
        24..32 => "electronic-kit",
        40..48 => "brush-kit",
        48..56 => "orchestra-kit",
        _ => "drum-kit",
    }
}

impl SongPart {
    fn new(port: u8, channel: u8) -> Self {
        let (presets, missing, lacks_effects, layers, unmapped) = Default::default();
        Self { port, channel, presets, missing, lacks_effects, layers, unmapped }
    }

    fn play(&mut self, (name, preset): (&str, &Patch), strike: Strike) {
        let (mut is_played, mut is_mapped) = (false, false);
        for (index, layer) in preset.layers().enumerate() {
            let Some(key) = layer.values.answer(layer.programs, strike) else { continue };
            is_played = true;
            is_mapped |= layer.tuning.as_ref().is_none_or(|tuning| tuning.hertz[usize::from(key)].is_some());
            self.layers.insert(index);
            match layer.values.choice(Param::LAYER_PART) {
                LayerPart::Any => self.note(name, None),
                LayerPart::Melody => self.note(&layer.layer_name, Some(strike.program)),
                LayerPart::Drums => self.note(kit_name(strike.program), None),
            }
        }
        self.unmapped += usize::from(is_played && !is_mapped);
        let is_kit =
            || preset.layers().all(Patch::is_pad) || strike.is_drum && preset.layers().any(Patch::is_pad);
        if !is_played && strike.program == NO_PROGRAM {
            self.lacks_effects = true;
        } else if !is_played && is_kit() {
            self.missing.insert(strike.key);
        }
    }

    fn note(&mut self, name: &str, program: Option<u8>) {
        let known = self.presets.iter().position(|preset| preset.0 == name);
        let index = known.unwrap_or(self.presets.len());
        self.presets.extend(known.is_none().then(|| (name.to_owned(), BTreeSet::new())));
        self.presets[index].1.extend(program);
    }
}
