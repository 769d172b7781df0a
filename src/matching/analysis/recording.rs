//! The notes in one recording, or why there are none.

use super::cutting;

use super::contour::loud_length;
use super::note::{Fault, Note};
use super::signal::{self, cents, key_of, samples_in, seconds_of};
use super::take::{RATE, key_name};
use crate::Error;

/// More sounds than this in a file are a piece of music, or talk.
const MOST_SOUNDS: usize = 100;

/// −80 dB.
const SILENCE: f32 = 1e-4;

const SPEECH: &str = "it sounds like speech or a tune, with no steady note; \
    record single notes, and let each ring";

/// A sound that is not a note.
struct Reject {
    onset: usize,
    length: usize,
    fault: Fault,
    rise: f32,
}

/// Takes the offset out of `samples`, and gives [`cutting::spans`].
pub(super) fn spans(samples: &mut [f32]) -> Result<Vec<[usize; 2]>, Error> {
    remove_offset(samples);
    if signal::peak(samples) < SILENCE {
        return Err(Error::new("it is silent"));
    }
    let spans = cutting::spans(samples);
    if spans.len() > MOST_SOUNDS {
        return Err(Error::new(format!(
            "it has {} sounds, as speech or music would, and the limit is {MOST_SOUNDS}; record single notes",
            spans.len()
        )));
    }
    Ok(spans)
}

/// The notes in `samples`, and remarks on them. `key` gives the user's key for each, by its place.
pub(super) fn notes(
    mut samples: Vec<f32>,
    key: &dyn Fn(usize) -> Option<u8>,
    goes_on: &dyn Fn() -> bool,
) -> Result<(Vec<Note>, Vec<String>), Error> {
    let ceiling = ceiling(&samples);
    let spans = spans(&mut samples)?;
    let hear = |span, key| {
        let sound = cutting::cut(&samples, span, spans[0][0]);
        let (onset, length, rise) = (sound.onset, loud_length(&sound.samples), sound.rise);
        Note::hear(sound, key, ceiling).map_err(|fault| Reject { onset, length, fault, rise })
    };
    let (mut notes, mut knocks, mut rejects) = (Vec::new(), Vec::new(), Vec::new());
    // Loud samples in the sounds that were notes by themselves, and where the last sound began.
    let (mut steady, mut last_start) = (0, 0);
    for &[start, end] in spans.iter().take_while(|_| goes_on()) {
        let earlier = std::mem::replace(&mut last_start, start);
        // Rumble or a click under a ringing string adds nothing to the level, and has no series of its own.
        let is_under_a_string = |rise: f32| {
            rise < 1.0
                && notes
                    .last()
                    .is_some_and(|last: &Note| last.pitch.harmonicity > 0.5 && !last.course.is_sustained)
        };
        let mut note = match hear([start, end], key(notes.len())) {
            Ok(note) if note.pitch.harmonicity < 0.5 && is_under_a_string(note.sound.rise) => {
                knocks.push((note.sound.onset, [start, end]));
                continue;
            }
            Ok(note) => note,
            Err(reject) if reject.fault != Fault::Short && is_under_a_string(reject.rise) => {
                knocks.push((reject.onset, [start, end]));
                continue;
            }
            Err(reject) => {
                rejects.push(reject);
                continue;
            }
        };
        if note.is_knock {
            knocks.push((note.sound.onset, [start, end]));
            continue;
        }
        steady += loud_length(&note.sound.samples);
        // A bow's scratch, a swell or a beat looks like an onset, but the note goes on through it.
        let is_scratch = |reject: &Reject| {
            reject.onset + samples_in(0.05) > earlier && note.sound.rise < 15.0 && note.course.fall < 8.0
        };
        // The next key that the user named says nothing of whether the last note has ended.
        let by_ear = note.named_key.and(notes.last()).and_then(|_| hear([start, end], None).ok());
        if let Some(last) = notes.pop_if(|last| continues(last, by_ear.as_ref().unwrap_or(&note))) {
            last_start = last.sound.start;
            note = hear([last_start, end], key(notes.len())).unwrap_or(last);
        } else if rejects.last().is_some_and(is_scratch)
            && let Ok(whole) = hear([earlier, end], key(notes.len()))
        {
            rejects.pop();
            note = whole;
        }
        notes.push(note);
    }
    // Beside notes or speech, knocks are mere handling. Alone, they are the instrument.
    if notes.is_empty() && rejects.iter().all(|reject| matches!(reject.fault, Fault::Short | Fault::Noise)) {
        notes.extend(knocks.iter().enumerate().filter_map(|(index, &(_, span))| hear(span, key(index)).ok()));
        steady = notes.len();
    } else {
        let reject = |(onset, _)| Reject { onset, length: 0, fault: Fault::Noise, rise: 0.0 };
        rejects.extend(knocks.into_iter().map(reject));
    }
    if let Some(refusal) = refusal(steady, &rejects) {
        return Err(Error::new(refusal));
    }
    let left_out = |reject: &Reject| {
        format!("the sound at {:.1} s was left out: {}", seconds_of(reject.onset), reason(&reject.fault))
    };
    let mut remarks: Vec<String> =
        rejects.iter().filter(|reject| reject.fault != Fault::Short).map(left_out).collect();
    if notes.iter().any(|note| note.is_clipped) {
        remarks.push("it is clipped, so the attack may come out too bright; record it more quietly".into());
    }
    Ok((notes, remarks))
}

fn continues(last: &Note, next: &Note) -> bool {
    let follows = next.sound.onset < last.sound.onset + last.sound.room + samples_in(0.6);
    let is_swell = next.sound.rise < if next.course.fall < 3.5 { 15.0 } else { 2.0 };
    follows && cents(next.pitch.hertz, last.pitch.hertz).abs() < 60.0 && is_swell
}

/// A few vowels hold their pitch, so it is the whole file that shows speech.
fn refusal(steady: usize, rejects: &[Reject]) -> Option<String> {
    let time_of = |is_counted: fn(&Fault) -> bool| -> usize {
        rejects.iter().filter(|reject| is_counted(&reject.fault)).map(|reject| reject.length).sum()
    };
    let restless = time_of(|fault| *fault == Fault::Restless);
    let chords = time_of(|fault| matches!(fault, Fault::Chord(_)));
    let others = time_of(|fault| matches!(fault, Fault::Short | Fault::Noise));
    if restless > chords / 2 && restless + others.min(2 * restless) > steady * 2 / 3 {
        return Some(SPEECH.into());
    }
    if steady > chords {
        return None;
    }
    let main = rejects.iter().max_by_key(|reject| (matches!(reject.fault, Fault::Chord(_)), reject.length));
    Some(match main.map_or(&Fault::Noise, |reject| &reject.fault) {
        chord @ Fault::Chord(_) => {
            format!("{}; play one note at a time, or match it as a drum", reason(chord))
        }
        noise @ (Fault::Noise | Fault::Short) => format!("{}; a hit can be matched as a drum", reason(noise)),
        fault => reason(fault),
    })
}

fn reason(fault: &Fault) -> String {
    match fault {
        Fault::Short => "it is too short; a note needs 0.15 s".into(),
        Fault::Noise => "it has no note, only noise or silence".into(),
        Fault::Hum => "it has no note, only mains hum".into(),
        Fault::Restless => "it does not hold its pitch or its tone".into(),
        Fault::Chord(pitches) => {
            let names: Vec<String> =
                pitches.iter().map(|&hertz| key_name(key_of(hertz).round() as u8)).collect();
            format!("it sounds like a chord, with {}", names.join(" and "))
        }
    }
}

/// The level of the flat tops, if there are any.
fn ceiling(samples: &[f32]) -> Option<f32> {
    let peak = signal::peak(samples);
    let count = |range: std::ops::RangeInclusive<f32>| {
        samples.iter().filter(|sample| range.contains(&(sample.abs() / peak))).count()
    };
    // Even a steady sine spends less time in its top 0.5% than in the rest of its top tenth.
    let top = count(0.995..=1.0);
    (top > 20 && top > count(0.9..=0.995)).then_some(peak)
}

/// A high-pass at 5 Hz, which starts from the recording's mean.
fn remove_offset(samples: &mut [f32]) {
    let mut offset =
        samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len().max(1) as f64;
    for sample in samples {
        offset += (f64::from(*sample) - offset) * std::f64::consts::TAU * 5.0 / f64::from(RATE);
        *sample -= offset as f32;
    }
}
