//! Losses, coupling, felt, knocks, the soundboard and key curves, measured from the samples.

use ouro::Engine;

use crate::support::*;

fn note(settings: &str, key: u8, seconds: f64) -> Audio {
    play(settings, &[on(0.0, key, 90)], seconds)
}

/// The decay rate of partial `k` of a harmonic string, in dB a second.
fn loss(audio: &Audio, key: u8, k: f64) -> f64 {
    let first = hertz(key.into());
    60.0 / partial(audio.between(0.05, 0.6), audio.rate, k * first, first).t60
}

#[test]
fn pitch_and_decay_keep_their_accuracy_with_sloped_and_uneven_losses_and_patterned_partials() {
    let sounds = [
        "string.slope=0.7 string.brightness=0.3",
        "string.uneven=1 string.stiffness=0.0003",
        "string.slope=1.4 string.uneven=0.6 string.stiffness=0.0001 string.brightness=0.1",
        "string.ragged=8 string.beating=1 exciter.variation=1 string.polarisation=0.8 string.detune=0",
    ];
    for (settings, rate) in sounds.into_iter().flat_map(|sound| [(sound, 44_100), (sound, 192_000)]) {
        for key in (21..=108).step_by(8) {
            let (wanted, patch) = (hertz(key.into()), patch(&format!("string.decay=2 {settings}")));
            let (from, to) = (0.01 + 2.0 / wanted, 0.1 + 22.0 / wanted);
            let found = play_at(rate, &patch, &[on(0.0, key, 90)], to).fundamental(from, to, wanted);
            let (off, longer) = (cents(found.hertz, wanted), found.t60 / 2.0 - 1.0);
            assert!(
                off.abs() < 0.1 && longer.abs() < 0.02,
                "{settings}, {rate} Hz, key {key}: {off}, {longer}"
            );
        }
    }
}

#[test]
fn bass_strings_hold_thirty_partials_on_the_stiff_string_law() {
    for (key, b, rate) in [(21, 3e-4, 48_000), (33, 4e-4, 192_000), (45, 1e-4, 44_100), (52, 3e-4, 48_000)] {
        let settings = "string.decay=20 string.position=0.02 string.brightness=1 exciter.hardness=1";
        let audio =
            play_at(rate, &patch(&format!("{settings} string.stiffness={b}")), &[on(0.0, key, 90)], 1.0);
        for k in (2..=30).map(f64::from) {
            let wanted = k * hertz(key.into()) * ((1.0 + b * k * k) / (1.0 + b)).sqrt();
            let off = cents(partial(audio.between(0.1, 1.0), rate, wanted, hertz(key.into())).hertz, wanted);
            assert!(off.abs() < 5.0, "key {key}, partial {k}: {off} cents");
        }
    }
}

#[test]
fn the_loss_goes_as_the_power_of_frequency_that_the_slope_says() {
    for slope in [0.6, 1.0, 1.5] {
        let settings =
            format!("string.decay=2 string.position=0.02 string.brightness=0.7 string.slope={slope}");
        let audio = note(&settings, 45, 0.6);
        let [low, middle, high] = [4.0, 12.0, 36.0].map(|k| loss(&audio, 45, k));
        // Equal ratios of frequency add losses in the ratio 3^slope.
        assert_near(((high - middle) / (middle - low)).ln() / 3_f64.ln(), slope, 0.25);
    }
}

#[test]
fn uneven_decay_parts_neighbours_by_several_decibels_a_second() {
    let roughness = |uneven: f64| {
        let settings =
            format!("string.decay=5 string.position=0.02 string.brightness=1 string.uneven={uneven}");
        let audio = note(&settings, 45, 0.6);
        let losses: Vec<_> = (1..=11).map(|k| loss(&audio, 45, k.into())).collect();
        losses.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>() / 10.0
    };
    assert!(roughness(0.0) < 0.3);
    assert!((4.0..10.0).contains(&roughness(1.0)), "{}", roughness(1.0));
}

/// Weinreich: under a resistive bridge that takes `η` from their sum, strings mistuned by ±ε have
/// the extra decay rates `η/2 ± sqrt(η²/4 − ε²)`.
#[test]
fn coupled_strings_fall_fast_and_then_ring_on() {
    let settings = "string.decay=12 string.polarisation=1 string.detune=2 string.coupling=1";
    let audio = note(settings, 57, 5.0);
    let own = 1000_f64.ln() / 12.0;
    let (half, mistuning) = (4.0 * own, std::f64::consts::TAU * 220.0 * (2_f64.powf(1.0 / 1200.0) - 1.0));
    let split = (half * half - mistuning * mistuning).sqrt();
    let rate = |from, to| 1000_f64.ln() / audio.fundamental(from, to, 220.0).t60;
    assert_near(rate(0.02, 0.1) / (own + 2.0 * half), 1.0, 0.1);
    assert_near(rate(3.0, 5.0) / (own + half - split), 1.0, 0.05);
}

#[test]
fn felt_hardens_with_velocity() {
    let treble = |felt: f64, velocity| {
        let settings =
            format!("exciter.type=mallet exciter.hardness=0.5 exciter.velocity=0 exciter.felt={felt}");
        let audio = play(&settings, &[on(0.0, 45, velocity)], 0.2);
        let level = |k: f64| level_at(audio.between(0.03, 0.2), 48_000, 110.0 * k);
        decibels(level(15.0) / level(1.0))
    };
    assert_near(treble(0.0, 120), treble(0.0, 30), 0.1);
    assert!(treble(1.0, 120) > treble(1.0, 30) + 5.0 && treble(1.0, 120) < treble(0.0, 120) - 5.0);
}

#[test]
fn a_knock_is_the_same_on_every_key_and_rings_in_the_board() {
    let knock = "string.level=0 knock.level=0.2";
    assert!(note(knock, 40, 0.1) == note(knock, 90, 0.1));
    let audio = note(&format!("{knock} board.mix=1 board.decay=0.6"), 60, 0.5);
    assert_near(decibels(rms(audio.between(0.1, 0.2)) / rms(audio.between(0.4, 0.5))), 30.0, 4.0);
    assert!(audio.left != audio.right);
}

#[test]
fn a_release_sounds_when_the_damper_falls_and_only_once() {
    let events =
        [control(0.0, 64, 127), on(0.0, 60, 90), off(0.1, 60), control(0.3, 64, 0), control(0.6, 64, 30)];
    for sound in ["damper", "jack", "finger"] {
        let settings = format!("string.release=5 amp.release=5 knock.release_sound={sound} knock.release");
        let [plain, noisy] = [0.0, 0.2].map(|level| play(&format!("{settings}={level}"), &events, 0.8));
        let added: Vec<_> = noisy.left.iter().zip(&plain.left).map(|(a, b)| a - b).collect();
        let level = |from, to| rms(&added[plain.sample(from)..plain.sample(to)]);
        assert!(level(0.0, 0.3) == 0.0 && level(0.3, 0.35) > 1e-3 && level(0.6, 0.8) < 1e-6, "{sound}");
    }
}

#[test]
fn a_bow_scratches_at_its_start_and_hisses_until_it_lifts() {
    let bow = "exciter.type=bow string.level=0 exciter.hiss=0.1 amp.release=2";
    let [even, rough] = [0, 1].map(|scratch| {
        play(&format!("{bow} exciter.scratch={scratch}"), &[on(0.0, 60, 90), off(0.8, 60)], 1.0)
    });
    let more = |from, to| decibels(rms(rough.between(from, to)) / rms(even.between(from, to)));
    assert!(more(0.0, 0.05) > 10.0 && more(0.5, 0.8).abs() < 0.1);
    assert!(rms(even.between(0.5, 0.8)) > 1e-3 && rms(even.between(0.85, 1.0)) < 1e-6);
}

#[test]
fn a_key_curve_turns_its_knob_for_each_voice() {
    // The decay's knob spans a factor of 1200, so this halves it with each octave.
    let settings = format!("string.decay=2 keys.string.decay=(57-127*x)/12/{}", 1200_f64.log2());
    let audio = play(&settings, &[on(0.0, 46, 90), on(0.013, 69, 90)], 1.2);
    for key in [46.0, 69.0] {
        let found = partial(audio.between(0.05, 1.2), 48_000, hertz(key), 25.0);
        assert_near(found.t60 / 2_f64.powf((57.0 - key) / 12.0), 2.0, 0.04);
    }
}

#[test]
fn no_sample_depends_on_the_block_size_with_every_part_on() {
    let parts = "string.slope=1 string.uneven=0.5 string.coupling=0.5 string.polarisation=1 string.stiffness=0.0003 \
        knock.level=0.1 knock.rattle=0.5 knock.release=0.1 exciter.hiss=0.05 exciter.scratch=1 exciter.felt=0.5 \
        board.mix=1 board.peak1=9 curve.board=-20*x keys.board.size=x/9 sympathetic.level=0.3 sympathetic.follow=dampers";
    let events = [
        on(0.0031, 36, 90),
        on(0.05, 84, 50),
        control(0.07, 64, 127),
        bend(0.1, 0.5),
        off(0.2003, 36),
        control(0.26, 64, 0),
    ];
    for exciter in ["mallet", "bow"] {
        let patch = patch(&format!("{parts} exciter.type={exciter}"));
        let [first, others @ ..] = [256, 1, 37].map(|block| {
            perform(&mut Engine::new(&patch, 48_000, 0).unwrap(), 48_000, &events, &[], 0.4, block)
        });
        assert!(rms(&first.left) > 1e-3 && others.iter().all(|other| *other == first), "{exciter}");
    }
}

/// What rings on at `hertz` after a short A3, among sympathetic strings from C3.
fn echo(mut sound: ouro::Patch, events: &[Timed], hertz: f64) -> f64 {
    for (id, value) in [("level", "0.5"), ("chord", "chromatic"), ("root", "48"), ("brightness", "1")] {
        sound.set(&format!("sympathetic.{id}"), value).unwrap();
    }
    let events = [events, &[on(0.2, 57, 100), control(0.5, 7, 0)]].concat();
    level_at(play_at(48_000, &sound, &events, 1.2).between(0.9, 1.2), 48_000, hertz)
}

#[test]
fn sympathetic_strings_follow_the_pedal_and_the_held_keys() {
    let heard = |events: &[Timed]| {
        echo(patch("sympathetic.follow=dampers"), &[events, &[off(0.5, 57)]].concat(), 220.0)
    };
    assert!(heard(&[]) < 1e-6);
    assert!(heard(&[control(0.0, 64, 127)]) > 1e-3);
    assert!(heard(&[control(0.0, 64, 127), control(0.55, 64, 0)]) < 1e-6);
    // A key that is pressed too softly to sound answers with its second partial, until it is lifted.
    let [octave, other] = [45, 47].map(|key| heard(&[on(0.0, key, 1)]));
    assert!(octave > 1e-3 && other < 0.02 * octave);
    assert!(heard(&[on(0.0, 45, 1), off(0.55, 45)]) < 1e-6);
}

#[test]
fn sympathetic_strings_follow_the_tuning_if_asked() {
    // Quarter tones from middle C, which put the third partial of key 57 between those of equal temperament.
    let steps: String = (1..=24).map(|step| format!("{:.5}\n", f64::from(step) * 50.0)).collect();
    let [fixed, tuned] = ["fixed", "tuning"].map(|follow| {
        let text =
            format!("version = 1\nsympathetic.follow = '{follow}'\ntuning.scl = '''24\n24\n{steps}'''");
        echo(ouro::Patch::from_toml(&text).unwrap(), &[], 3.0 * hertz(58.5))
    });
    assert!(tuned > 1e-4 && fixed < 0.1 * tuned, "{tuned}, {fixed}");
}

#[test]
fn the_upper_stretch_leaves_a_tuned_overtone_alone() {
    let bar = "string.level=0 partials.level=1 partials.model=curves partials.count=3 partials.damping=0 \
        curve.ratio=spline(63*x,0,1,1,4,2,16) partials.upper_stretch=-0.5";
    let audio = note(bar, 57, 0.3);
    for wanted in [220.0, 880.0, 1760.0] {
        assert_near(cents(partial(audio.between(0.02, 0.3), 48_000, wanted, 220.0).hertz, wanted), 0.0, 0.05);
    }
}
