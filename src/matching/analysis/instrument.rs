//! What the notes say together: the instrument's kind, its tuning, and which takes are soft or loud.

use std::f32::consts::TAU;

use super::driver::is_bowed;
use super::dynamics::velocities;
use super::note::Note;
use super::signal::{key_of, quantile};
use super::take::{Analysis, Kind, Take};
use crate::Error;
use crate::files::audio::resample;

/// Returns the analysis, the place in `notes` that each of its takes came from, and how many cents
/// sharp the instrument was.
pub(super) fn describe(notes: Vec<Note>) -> Result<(Analysis, Vec<usize>, f32), Error> {
    let (kind, sharp) = (kind(&notes), tuning(&notes));
    let mut takes = Vec::new();
    for (index, note) in notes.into_iter().enumerate() {
        let heard = (key_of(note.pitch.hertz) - sharp / 100.0).round().clamp(0.0, 127.0) as u8;
        let key = note.named_key.unwrap_or(heard);
        takes.push((index, retuned(note.into_take(key, kind != Kind::Partials), sharp)?));
    }
    takes.sort_by_key(|(_, take)| take.key);
    let velocities = velocities(&takes.iter().map(|(_, take)| take).collect::<Vec<_>>());
    takes.iter_mut().zip(velocities).for_each(|((_, take), velocity)| take.velocity = velocity);
    takes.sort_by_key(|(_, take)| (take.key, take.velocity));
    let (origins, takes): (_, Vec<_>) = takes.into_iter().unzip();
    // A bow often passes for a breath, and a breath seldom for a bow.
    let is_bowed = kind == Kind::Wind && 3 * takes.iter().filter(|take| is_bowed(take)).count() > takes.len();
    let kind = if is_bowed { Kind::Bow } else { kind };
    Ok((Analysis { takes, kind }, origins, sharp))
}

/// Any sustained instrument is a wind here, since a bow shows only in its takes.
fn kind(notes: &[Note]) -> Kind {
    let harmonicity = notes.iter().map(|note| note.pitch.harmonicity).sum::<f32>() / notes.len() as f32;
    let sustained = notes.iter().filter(|note| note.course.is_sustained).count();
    // A whistle or a high voice has few overtones, but nothing that is struck holds its level.
    match (2 * sustained > notes.len(), harmonicity > 0.5) {
        (true, _) => Kind::Wind,
        (false, true) => Kind::String,
        (false, false) => Kind::Partials,
    }
}

/// The error that the notes share, in cents. It is a mean round a circle, as 49 sharp is next to 49 flat.
fn tuning(notes: &[Note]) -> f32 {
    let named = notes.iter().filter_map(|note| Some(key_of(note.pitch.hertz) - f32::from(note.named_key?)));
    if named.clone().count() == notes.len() {
        return 100.0 * quantile(named, 0.5);
    }
    let (x, y) = notes.iter().fold((0.0, 0.0), |(x, y), note| {
        // A piano's ends are stretched on purpose.
        let key = key_of(note.pitch.hertz);
        let (weight, (sin, cos)) = (1.0 / (1.0 + ((key - 64.0) / 24.0).powi(4)), (TAU * key).sin_cos());
        (x + weight * cos, y + weight * sin)
    });
    // So a low note near a quarter tone is more likely flat, and a high one sharp.
    let middle = quantile(notes.iter().map(|note| key_of(note.pitch.hertz)), 0.5);
    let (sharp, expected) = (f32::atan2(y, x) / TAU, 0.2 * ((middle - 64.0) / 44.0).clamp(-1.0, 1.0).powi(3));
    100.0 * (sharp - (sharp - expected).round())
}

fn retuned(mut take: Take, sharp: f32) -> Result<Take, Error> {
    if sharp.abs() < 1.0 {
        return Ok(take);
    }
    let (slower, length) = ((sharp / 1200.0).exp2(), take.samples.len());
    take.samples = resample(&take.samples, slower.into())?;
    take.samples.truncate(length);
    take.noise = resample(&take.noise, slower.into())?;
    take.hertz /= slower;
    take.partials.iter_mut().for_each(|partial| partial.hertz /= slower);
    Ok(take)
}
