//! How far each synth's notes are from the pitch and the decay that were asked for.

use fundsp::biquad::Biquad;
use fundsp::prelude32::An;
use ouro::Patch;

use crate::support::{cents, hertz, on, partial, play_at};
use crate::work::{KEYS, RATE, fundsp_string, resonator};

/// The decay that is asked of the synths that have such a setting.
const T60: f64 = 3.0;

/// The worst errors over the keys, in words. `note` gives a second of one key.
pub fn errors(has_decay_setting: bool, note: impl Fn(u8) -> Vec<f32>) -> String {
    let (mut pitch, mut decay) = (0.0_f64, 0.0_f64);
    for key in KEYS {
        let wanted = hertz(key.into());
        // Some strings die within a few hundred periods, so the measure starts early.
        let found = partial(&note(key)[(3.0 * f64::from(RATE) / wanted) as usize..], RATE, wanted, wanted);
        pitch = pitch.max(cents(found.hertz, wanted).abs());
        decay = decay.max((found.t60 / T60 - 1.0).abs());
    }
    let decay = if has_decay_setting { format!("{:.2}%", 100.0 * decay) } else { "none set".to_owned() };
    format!("{pitch:.4} | {decay}")
}

pub fn ouro(mut patch: Patch) -> String {
    for id in ["string.decay", "partials.decay"] {
        patch.set(id, &T60.to_string()).unwrap();
    }
    patch.set("partials.count", "1").unwrap();
    errors(true, |key| play_at(RATE, &patch, &[on(0.0, key, 100)], 1.0).left)
}

pub fn ouro_as_it_is(patch: &Patch) -> String {
    errors(false, |key| play_at(RATE, patch, &[on(0.0, key, 100)], 1.0).left)
}

pub fn fundsp_pluck() -> String {
    errors(true, |key| {
        let mut string = fundsp_string(key, T60);
        (0..RATE).map(|_| string.filter_mono(0.0)).collect()
    })
}

/// One lane of the bank computes as this scalar filter does.
pub fn fundsp_biquad() -> String {
    errors(true, |key| {
        let mut filter = An(Biquad::with_coefs(resonator(hertz(key.into()), T60)));
        (0..RATE).map(|index| filter.filter_mono(f32::from(index == 0))).collect()
    })
}
