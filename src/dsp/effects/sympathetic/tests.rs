use super::*;
use crate::dsp::effects::probe::{impulse, power, sine};
use crate::dsp::effects::stage::respond;
use crate::measure;

const OPEN: SympatheticSettings =
    SympatheticSettings { chord: &[0], root: 57.0, decay: 2.0, brightness: 0.6, open: OpenStrings::CHORD };

fn ring(rate: f32, settings: &SympatheticSettings, input: &[f32]) -> Vec<f32> {
    let [left, _] = respond::<Sympathetic>(rate, Cpu::best(), settings, input);
    left
}

/// This test prints the sympathetic strings' figures in `docs/performance.md`.
#[test]
fn each_string_has_its_pitch_and_its_decay() {
    let strings: [(f32, &[u8]); 4] = [(24.0, &[0]), (47.3, &[7]), (60.0, &[12]), (72.0, &[12])];
    for ((root, chord), rate) in strings.into_iter().flat_map(|string| [(string, 44.1e3), (string, 96e3)]) {
        for brightness in [0.0, 1.0] {
            let settings = SympatheticSettings { root, chord, brightness, ..OPEN };
            let hertz = measure::hertz(f64::from(root) + f64::from(chord[0]));
            let samples = ring(rate, &settings, &impulse(rate as usize));
            let partial = measure::partial(&samples[rate as usize / 20..], rate as u32, hertz, hertz);
            let cents = measure::cents(partial.hertz, hertz);
            println!("{hertz:.1} Hz at {rate}: {cents:.3} cents, {:.3} s", partial.t60);
            assert!(cents.abs() < 0.05 && (partial.t60 / 2.0 - 1.0).abs() < 0.01);
        }
    }
}

#[test]
fn a_string_answers_its_own_partials_and_not_their_neighbours() {
    let answer = |hertz: f64| power(&ring(16e3, &OPEN, &sine(hertz / 16e3, 1.0, 24_000))[16_000..]);
    for hertz in [220.0, 660.0] {
        assert!(answer(hertz) > 0.3 && answer(hertz * 1.06) < 0.01 * answer(hertz));
    }
}

#[test]
fn brightness_lengthens_the_high_partials() {
    let t60 = |brightness| {
        let samples = ring(48e3, &SympatheticSettings { brightness, ..OPEN }, &impulse(24_000));
        measure::partial(&samples[500..], 48_000, 1760.0, 220.0).t60
    };
    assert!(t60(0.2) < 0.5 && t60(1.0) > 1.7);
}
