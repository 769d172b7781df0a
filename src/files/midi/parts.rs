//! Choosing the tracks and channels that play.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::events::{Contents, Event};
use super::zones::Zones;
use crate::Error;
use crate::engine::song::{Action, System};
use crate::engine::{Mpe, Selections};

/// What to play. Tracks and channels count from 1, and an empty list leaves the choice open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub tracks: Vec<RangeInclusive<u16>>,
    pub channels: Vec<RangeInclusive<u16>>,
    /// The MPE zone that the song has even if it does not say so.
    pub zone: Option<Mpe>,
    /// Channels that have a sound for their drums, on one port counted from 0 or on all.
    pub drummers: Vec<(Option<u8>, RangeInclusive<u16>)>,
}

fn includes(list: &[RangeInclusive<u16>], index: u16) -> bool {
    list.is_empty() || list.iter().any(|range| range.contains(&(index + 1)))
}

/// The port and channel of an event that sets a part up, with its controller: bank, volume, pan or a send. A program has none.
fn setting(event: &Event) -> Option<((u8, u8), Option<u8>)> {
    match event.message()? {
        (0xc, channel, _) => Some(((event.port, channel), None)),
        (0xb, channel, [number @ (0 | 7 | 10 | 32 | 91 | 93), _]) => {
            Some(((event.port, channel), Some(number)))
        }
        _ => None,
    }
}

impl Parts {
    /// Removes what does not play from `events`, which are in order of time, and returns a notice if
    /// that is more than was asked for.
    pub(super) fn select_channels(
        &self,
        events: &mut Vec<Event>,
        zones: &Zones,
        has_drums: bool,
    ) -> Option<String> {
        let drums = self.unwanted_drums(events, has_drums);
        let notes = || events.iter().zip(&drums).filter(|(event, _)| event.is_note_on());
        let channel = |event: &Event| Some((event.port, event.action.channel()?));
        let channels = |are_drums: bool| -> BTreeSet<_> {
            notes().filter(|note| *note.1 == are_drums).filter_map(|note| channel(note.0)).collect()
        };
        let (count, played) = (notes().filter(|note| *note.1).count(), channels(false));
        let dropped =
            if self.channels.is_empty() && !played.is_empty() { channels(true) } else { BTreeSet::new() };

        let mut drums = drums.into_iter();
        events.retain(|event| {
            let is_drum = drums.next() == Some(true);
            let Some(place @ (port, number)) = channel(event) else { return true };
            let steers_zone = zones.is_master(port, number) && event.key().is_none();
            let is_dropped = dropped.contains(&place) && (is_drum || !played.contains(&place));
            (includes(&self.channels, number.into()) || steers_zone) && !is_dropped
        });
        let numbers: BTreeSet<_> = dropped.iter().map(|place| place.1 + 1).collect();
        let list = numbers.iter().map(u8::to_string).collect::<Vec<_>>().join(", ");
        let [channels, notes] = [numbers.len(), count].map(|count| if count == 1 { "" } else { "s" });
        (!numbers.is_empty()).then(|| {
            format!(
                "left out the drums on channel{channels} {list} ({count} note{notes}); \
                 `--gm` plays them on a kit, and `--channels 1-16` on the preset"
            )
        })
    }

    /// For each event, whether it strikes a drum that has no sound of its own.
    fn unwanted_drums(&self, events: &[Event], has_drums: bool) -> Vec<bool> {
        let mut ports = BTreeMap::new();
        let is_unwanted = |event: &Event| {
            let selections = ports.entry(event.port).or_insert_with(|| Selections::new(has_drums));
            event.action.event().into_iter().for_each(|event| selections.follow(event));
            let Some((channel, _)) = event.key().filter(|_| event.is_note_on()) else { return false };
            let has_drummer = self.drummers.iter().any(|(port, channels)| {
                port.is_none_or(|port| port == event.port) && channels.contains(&(u16::from(channel) + 1))
            });
            selections.drums[usize::from(channel)] && !has_drummer
        };
        events.iter().map(is_unwanted).collect()
    }

    pub(super) fn select_tracks(&self, contents: &mut Contents, is_sequence: bool) -> Result<(), Error> {
        let count = contents.ends.len();
        if let Some(range) = self.tracks.iter().find(|range| usize::from(*range.start()) > count) {
            return Err(Error::new(format!("there is no track {}; the file has {count}", range.start())));
        }
        // A track with no notes, such as a tempo map or a pedal, serves the others.
        let mut serves = vec![!is_sequence; count];
        for event in contents.events.iter().filter(|event| event.is_note_on()) {
            serves[usize::from(event.track)] = false;
        }
        let chosen: Vec<_> = (0..count).map(|track| includes(&self.tracks, track as u16)).collect();
        // Staves that share a channel share its sound and its place in the mix, unless a chosen one sets its own.
        let own = || contents.events.iter().filter(|event| chosen[usize::from(event.track)]);
        let played: BTreeSet<_> = own().filter_map(|event| Some((event.port, event.key()?.0))).collect();
        let set: BTreeSet<_> = own().filter_map(setting).collect();
        let is_shared = |event: &Event| {
            setting(event).is_some_and(|setting| played.contains(&setting.0) && !set.contains(&setting))
        };
        contents.events.retain(|event| {
            let track = usize::from(event.track);
            chosen[track] || serves[track] || !is_sequence && (event.message().is_none() || is_shared(event))
        });
        if is_sequence {
            contents.ends.iter_mut().zip(chosen).for_each(|(end, chosen)| *end *= u64::from(chosen));
        }
        Ok(())
    }
}

/// Few files say that they are General MIDI, so that is assumed, except of one that looks like a
/// recording of an MPE controller: it picks no instruments, and reached channel 10 by taking each in turn.
pub(super) fn is_general_midi(events: &[Event]) -> bool {
    let says_so = |event: &Event| {
        matches!(event.action, Action::Midi([0xc0..=0xcf, ..]) | Action::System(System::Reset { .. }))
    };
    let notes = events.iter().filter(|event| event.is_note_on()).filter_map(Event::key);
    let used = notes.fold(0_u16, |channels, (channel, _)| channels | 1 << channel);
    let all_used = |mut channels: RangeInclusive<u8>| channels.all(|channel| used >> channel & 1 != 0);
    events.iter().any(says_so) || !(all_used(1..=9) || all_used(9..=14))
}
