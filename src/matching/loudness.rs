//! How loud a patch is, on the phrase that the factory presets are levelled on.

use super::analysis::{RATE, USUAL_VELOCITY, decibels, power};
use crate::{Engine, Error, Patch};

/// What the factory presets are levelled to, in LUFS.
pub(super) const FACTORY: f32 = -18.0;

/// An A major arpeggio, and then its chord.
pub(super) const PHRASE: [u8; 6] = [45, 52, 57, 61, 64, 69];

/// A key, and the seconds at which it goes down and up.
pub(super) type Stroke = (u8, f32, f32);

/// Both channels of `strokes`, played at the usual velocity.
pub(super) fn play(patch: &Patch, strokes: &[Stroke], seconds: f32) -> Result<[Vec<f32>; 2], Error> {
    let at = |seconds: f32| (seconds * RATE as f32) as usize;
    let messages =
        |&(key, down, up): &Stroke| [(at(down), [0x90, key, USUAL_VELOCITY]), (at(up), [0x80, key, 0])];
    let mut messages: Vec<_> = strokes.iter().flat_map(messages).collect();
    messages.sort_unstable();
    let mut engine = Engine::new(patch, RATE, 0)?;
    let (mut left, mut right, mut done) = (vec![0.0; at(seconds)], vec![0.0; at(seconds)], 0);
    for (time, message) in messages.into_iter().filter(|&(time, _)| time < at(seconds)) {
        engine.process(&mut left[done..time], &mut right[done..time]);
        engine.midi(&message);
        done = time;
    }
    engine.process(&mut left[done..], &mut right[done..]);
    Ok([left, right])
}

/// The phrase's loudness in LUFS, with its keys moved by `shift`.
pub(super) fn of_phrase(patch: &Patch, shift: i8) -> Result<f32, Error> {
    let strokes = |(step, key): (u8, u8)| {
        let (key, start) = (key.saturating_add_signed(shift), 0.25 * f32::from(step));
        [(key, start, start + 1.0), (key, 3.0, 5.0)]
    };
    Ok(integrated(play(patch, &(0..).zip(PHRASE).flat_map(strokes).collect::<Vec<_>>(), 7.0)?))
}

/// By ITU-R BS.1770: K-weighted, in blocks of 0.4 s, without those 10 dB under the mean.
fn integrated(mut channels: [Vec<f32>; 2]) -> f32 {
    for channel in &mut channels {
        filter(channel, [1.535_124_86, -2.691_696_19, 1.198_392_81], [-1.690_659_29, 0.732_480_77]);
        filter(channel, [1.0, -2.0, 1.0], [-1.990_047_455, 0.990_072_25]);
    }
    let [left, right] = channels.each_ref().map(|channel| channel.windows(19_200).step_by(4800).map(power));
    let blocks: Vec<f32> = left.zip(right).map(|(left, right)| left + right).collect();
    let mean_over = |gate: f32| {
        let kept = blocks.iter().filter(|&&block| block > gate);
        kept.clone().sum::<f32>() / kept.count().max(1) as f32
    };
    // The standard's fixed gate would depend on a level that is yet to be set.
    let loudest = blocks.iter().copied().fold(0.0, f32::max);
    decibels(mean_over(0.1 * mean_over(1e-6 * loudest))) - 0.691
}

fn filter(samples: &mut [f32], [b0, b1, b2]: [f64; 3], [a1, a2]: [f64; 2]) {
    let (mut last, mut older) = (0.0, 0.0);
    for sample in samples {
        let now = f64::from(*sample) - a1 * last - a2 * older;
        *sample = (b0 * now + b1 * last + b2 * older) as f32;
        (last, older) = (now, last);
    }
}
