//! Recordings as people make them: several notes, spoilt ones, and what is no note at all.

use super::sounds::{Pluck, hum, mix, noise, struck, sustained};
use super::{assert_near, heard, keys, listen};
use crate::matching::analysis::{Kind, LEAD_IN, MOST_NOTES, USUAL_VELOCITY, power};

fn refusal(recording: Vec<f32>) -> String {
    listen(&[], [recording]).err().expect("a refusal")
}

#[test]
fn notes_in_one_file_are_found_though_each_rings_into_the_next() {
    let played = [(0.4, 52), (1.5, 40), (2.7, 67), (3.8, 59)];
    let found = heard(mix(played.map(|(time, key)| (time, Pluck::of(key).sound(5.5 - time)))));
    assert_eq!(keys(&found), [40, 52, 59, 67]);
    for (origin, time) in found.origins.iter().zip([1.5, 0.4, 3.8, 2.7]) {
        assert_near(origin.seconds, time, 0.005);
    }
}

#[test]
fn silence_hum_noise_and_flatness_are_taken_out() {
    for mains in [50.04, 59.97] {
        let pluck = Pluck::of(44.7);
        let found = heard(mix([(0.0, hum(mains, 4.0)), (0.0, noise(0.001, 4.0)), (1.2, pluck.sound(2.8))]));
        let take = &found.analysis.takes[0];
        assert_eq!((keys(&found), found.analysis.kind), (vec![45], Kind::String));
        assert_near(found.origins[0].seconds, 1.2, 0.002);
        assert_near(found.sharp, -30.0, 1.0);
        assert_near(take.hertz, 110.0, 0.05);
        assert_near(take.partials[0].t60, pluck.t60, 0.3);
        // Even noise has a third of its peak's square as its power, and the hum had a thousand times that.
        assert!(take.noise.len() > 48_000 && power(&take.noise) < 2.0 * 0.001 * 0.001 / 3.0);
        assert!(power(&take.samples[..LEAD_IN / 2]) < 1e-5);
    }
}

#[test]
fn a_steady_note_on_a_harmonic_of_the_mains_is_not_hum() {
    let key = 69.0 + 12.0 * (100.0_f64 / 440.0).log2();
    let take = &heard(sustained(2.0, |_| key, |_, _| 1.0)).analysis.takes[0];
    assert_near(take.partials[0].level_db, 20.0 * 0.2_f64.log10(), 1.0);
}

#[test]
fn the_notes_share_one_tuning_even_at_a_quarter_tone() {
    let (found, _) = listen(&[], [49.54, 54.47, 59.56].map(|key| Pluck::of(key).sound(1.0))).unwrap();
    assert_eq!(keys(&found), [50, 55, 60]);
}

#[test]
fn a_clipped_bar_is_still_a_bar_and_is_remarked_on() {
    let bar =
        struck(72.0, &[(1.0, 2.5), (2.756, 0.5)]).iter().map(|sample| sample.clamp(-1.0, 1.0)).collect();
    let (found, remarks) = listen(&[], [bar]).unwrap();
    assert_eq!((keys(&found), found.analysis.kind), (vec![72], Kind::Partials));
    assert!(remarks[0].contains("clipped"));
    assert!(listen(&[], [sustained(1.0, |_| 57.0, |_, _| 1.0)]).unwrap().1.is_empty());
}

#[test]
fn a_take_ends_where_its_note_is_damped() {
    let mut damped = Pluck::of(57).sound(2.5);
    damped[48_000..].iter_mut().zip(0..).for_each(|(sample, at)| *sample *= (-0.0007 * at as f32).exp());
    let found = heard(mix([(0.0, damped), (0.0, noise(0.0003, 2.5))]));
    assert_eq!(keys(&found), [57]);
    assert_near(found.analysis.takes[0].samples.len() as f32 / 48e3, 1.0, 0.06);
}

#[test]
fn soft_and_loud_takes_of_a_key_get_velocities() {
    let takes =
        [(57, 0.2), (57, 0.05), (64, 0.02), (57, 0.35)].map(|(key, gain)| Pluck { gain, ..Pluck::of(key) });
    let (found, _) = listen(&[], takes.map(|pluck| pluck.sound(1.0))).unwrap();
    let velocities: Vec<u8> = found.analysis.takes.iter().map(|take| take.velocity).collect();
    assert_eq!(velocities, [45, USUAL_VELOCITY, 119, USUAL_VELOCITY]);

    // Takes that were brought to one level differ only in tone.
    let toned = |second: f64| struck(57.0, &[(1.0, 0.3), (2.756, second)]);
    let (found, _) = listen(&[], [toned(0.12), toned(0.02)]).unwrap();
    let [darker, brighter] = &found.analysis.takes[..] else { panic!("two takes") };
    assert!(power(&darker.samples) < power(&brighter.samples));
    assert_eq!([darker.velocity, brighter.velocity], [55, USUAL_VELOCITY]);
}

#[test]
fn silence_noise_hum_and_a_click_are_refused() {
    assert!(refusal(hum(60.0, 2.0)).contains("only mains hum"));
    assert_eq!(refusal(Vec::new()), "take: it is silent");
    assert_eq!(refusal(vec![0.25; 48_000]), "take: it is silent");
    assert!(refusal(noise(0.2, 2.0)).contains("only noise"));
    assert!(refusal(Pluck::of(57).sound(0.05)).contains("too short"));
}

#[test]
fn chords_are_refused_unless_a_key_is_named() {
    let strum = |keys: &[u8]| {
        mix(keys.iter().zip(0..).map(|(&key, step)| (0.01 * f64::from(step), Pluck::of(key).sound(1.5))))
    };
    for chord in [&[60, 64, 67][..], &[57, 60, 64], &[40, 47], &[55, 61], &[40, 47, 52, 56, 59, 64]] {
        assert!(refusal(strum(chord)).contains("chord"), "{chord:?}");
    }
    assert!(
        refusal(mix([72.0, 76.0, 79.0].map(|key| (0.0, struck(key, &[(1.0, 0.2)])))))
            .contains("C5 and E5 and G5")
    );
    assert_eq!(keys(&listen(&[60], [strum(&[60, 64, 67])]).unwrap().0), [60]);
}

#[test]
fn speech_is_refused() {
    // Syllables whose pitch falls, and whose formant moves from one vowel to another.
    let syllable = |step: u8| {
        let formant = move |time: f64| {
            if step.is_multiple_of(2) { 400.0 + 3000.0 * time } else { 1500.0 - 3000.0 * time }
        };
        let key = |time: f64| 50.0 - 0.4 * f64::from(step) - 8.0 * time;
        (
            0.33 * f64::from(step),
            sustained(0.26, key, |time, hertz| 0.2 + 3.0 / (1.0 + ((hertz - formant(time)) / 150.0).powi(2))),
        )
    };
    assert!(refusal(mix((0..6).map(syllable))).contains("speech"));
}

#[test]
fn too_many_notes_are_refused() {
    let bar = struck(84.0, &[(1.0, 0.3)])[..24_000].to_vec();
    assert!(listen(&[], vec![bar; MOST_NOTES + 1]).is_err_and(|error| error.contains("limit is 32")));
}

#[test]
fn a_pluck_that_automatic_gain_holds_up_is_one_pluck_though_rumble_and_clicks_come_up_with_it() {
    for key in [40, 50, 59] {
        let rumble = super::sounds::modes([(31.0, 0.002, 1e9), (47.0, 0.001, 1e9), (71.0, 0.001, 1e9)], 7.0);
        let thump = super::sounds::modes([(78.0, 0.02, 6.0), (215.0, 0.01, 2.0), (530.0, 0.01, 1.0)], 2.0);
        let pluck = Pluck { t60: 16.0, ..Pluck::of(key) }.sound(6.9);
        let mut recording = mix([(0.0, rumble), (0.0, noise(2e-4, 7.0)), (0.1, pluck), (4.0, thump)]);
        // The gain follows the power, in 30 ms as that rises and in 0.3 s as it falls.
        let mut power = 1e-3;
        for sample in &mut recording {
            let now = *sample * *sample;
            power += (now - power) / if power < 0.2 * now { 1440.0 } else { 14_400.0 };
            *sample *= 0.1 / f32::max(power, 1e-4).sqrt();
        }
        let found = heard(recording);
        assert_eq!((keys(&found), found.analysis.kind), (vec![key], Kind::String));
    }
}

#[test]
fn a_voice_that_slides_up_to_its_note_is_a_held_note_however_few_its_overtones() {
    for (key, highest) in [(57, 4000.0), (84, 4000.0), (84, 1500.0)] {
        let slide = |time: f64| f64::from(key) - 4.0 * (-time / 0.15).exp();
        let found = heard(sustained(2.5, slide, |_, hertz| f64::from(hertz < highest)));
        assert_eq!((keys(&found), found.analysis.kind), (vec![key], Kind::Wind));
    }
}
