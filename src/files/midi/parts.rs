//! Choosing the tracks and channels that play.

use std::ops::RangeInclusive;

use super::{Contents, Event};
use crate::Error;

/// Channel 10, counted from 0.
const DRUMS: u8 = 9;

/// The channels that steer an MPE zone.
const MANAGERS: [u8; 2] = [0, 15];

/// What to play. Tracks and channels count from 1, and an empty list leaves the choice open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub tracks: Vec<RangeInclusive<u16>>,
    pub channels: Vec<RangeInclusive<u16>>,
    /// Whether the song is MPE even if it does not say so.
    pub is_mpe: bool,
}

fn includes(list: &[RangeInclusive<u16>], index: u16) -> bool {
    list.is_empty() || list.iter().any(|range| range.contains(&(index + 1)))
}

impl Parts {
    /// Removes what does not play, and returns a notice if that is more than was asked for.
    pub(super) fn select(&self, contents: &mut Contents, is_sequence: bool) -> Result<Option<String>, Error> {
        let is_mpe = self.is_mpe || sets_up_mpe(&contents.events);
        let has_drums = !is_mpe && is_general_midi(contents);
        self.select_tracks(contents, is_sequence)?;

        let counts = note_counts(&contents.events);
        let drum_notes = counts[usize::from(DRUMS)];
        let is_all_drums = drum_notes == counts.iter().sum::<usize>();
        let drops_drums = has_drums && self.channels.is_empty() && drum_notes > 0 && !is_all_drums;
        contents.events.retain(|event| {
            let Some((_, channel, _)) = event.message() else { return true };
            let steers_zone = is_mpe && MANAGERS.contains(&channel) && event.key().is_none();
            (includes(&self.channels, channel.into()) || steers_zone) && !(drops_drums && channel == DRUMS)
        });
        Ok(drops_drums.then(|| {
            let plural = if drum_notes == 1 { "" } else { "s" };
            format!(
                "left out the drums on channel 10 ({drum_notes} note{plural}); `--channels 1-16` plays them"
            )
        }))
    }

    fn select_tracks(&self, contents: &mut Contents, is_sequence: bool) -> Result<(), Error> {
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
        contents.events.retain(|event| {
            let track = usize::from(event.track);
            chosen[track] || serves[track] || !is_sequence && event.message().is_none()
        });
        if is_sequence {
            contents.ends.iter_mut().zip(chosen).for_each(|(end, chosen)| *end *= u64::from(chosen));
        }
        Ok(())
    }
}

fn note_counts(events: &[Event]) -> [usize; 16] {
    let mut counts = [0; 16];
    for (channel, _) in events.iter().filter(|event| event.is_note_on()).filter_map(Event::key) {
        counts[usize::from(channel)] += 1;
    }
    counts
}

/// Whether a manager channel gives its zone members, with registered parameter 6.
fn sets_up_mpe(events: &[Event]) -> bool {
    let mut parameters = [[127; 2]; 16];
    events.iter().any(|event| {
        let Some((0xb, channel, [controller, value])) = event.message() else { return false };
        let parameter = &mut parameters[usize::from(channel)];
        match controller {
            101 => parameter[0] = value,
            100 => parameter[1] = value,
            98 | 99 => *parameter = [127; 2],
            _ => {}
        }
        controller == 6 && value > 0 && *parameter == [0, 6] && MANAGERS.contains(&channel)
    })
}

/// Few files say that they are General MIDI, so that is assumed, except of one that looks like a
/// recording of an MPE controller: it picks no instruments, and reached channel 10 by taking each in turn.
fn is_general_midi(contents: &Contents) -> bool {
    let picks_instruments = contents.events.iter().any(|event| matches!(event.message(), Some((0xc, ..))));
    let counts = note_counts(&contents.events);
    let all_used = |channels: RangeInclusive<usize>| counts[channels].iter().all(|&count| count > 0);
    contents.has_reset || picks_instruments || !(all_used(1..=9) || all_used(9..=14))
}
