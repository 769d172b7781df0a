//! What the targets in `fuzz/` run. Each reads any bytes, and panics if a promise is broken.

use std::io::Cursor;

use crate::files::audio::SideChain;
use crate::files::{link, scala, text};
use crate::lang::signal::Stage;
use crate::plugin::state;
use crate::shared::Shared;
use crate::{Engine, Patch, Renderer, Song, lang};

/// Low, so that an engine is quick to make.
const RATE: u32 = 8_000;

/// A MIDI file that reads has its events in order and within its length, and its start plays.
pub fn midi(bytes: &[u8]) {
    let Ok(song) = Song::from_midi(bytes) else { return };
    assert!(song.seconds().is_finite());
    assert!(song.actions.is_sorted_by(|a, b| a.seconds <= b.seconds));
    assert!(song.actions.iter().all(|timed| (0.0..=song.seconds()).contains(&timed.seconds)));
    let mut renderer = Renderer::new(song, &Patch::default(), RATE, 0).expect("the default patch plays");
    assert_safe(|left, right| _ = renderer.process(left, right));
}

/// A scale, then optionally `~` and a keyboard map. Every mapped key has a frequency and plays.
pub fn scala(bytes: &[u8]) {
    let Ok((text, _)) = text::decode(bytes) else { return };
    let (scl, kbm) = split(&text);
    let Ok(tuning) = scala::tuning(scl, kbm) else { return };
    assert!(tuning.hertz.iter().flatten().all(|hertz| hertz.is_finite() && *hertz > 0.0));
    let patch = Patch { tuning: Some(tuning), ..Patch::default() };
    assert_eq!(Patch::from_toml(&patch.to_toml()).as_ref(), Ok(&patch));
    play(&patch);
}

/// A preset of one layer or many, then optionally `~` and the last good texts, as a plugin's state. It loads whole or
/// not at all, and what is saved loads again unchanged.
pub fn state(bytes: &[u8]) {
    let Ok((text, _)) = text::decode(bytes) else { return };
    let (preset, last_good) = split(&text);
    let fields = [("patch", Some(preset)), ("last_good", last_good)];
    let fields = fields.into_iter().filter_map(|(name, text)| Some((name.into(), text?.into()))).collect();
    let before = Patch::from_program("noise");
    let shared = Shared::new(&before);
    state::load(&shared, &fields);
    let patch = shared.patch();
    if shared.refusal().is_some() {
        return assert_eq!(patch, before);
    }
    assert_eq!(Patch::from_toml(preset).as_ref(), Ok(&patch));
    state::load(&shared, &state::save(&shared));
    assert_eq!((shared.refusal(), &shared.patch()), (None, &patch));
    // Formulas and programs have targets of their own, and would slow this one.
    let plain = |layer: Patch| Patch {
        values: layer.values,
        tuning: layer.tuning,
        programs: layer.programs,
        ..Patch::default()
    };
    let mut rack =
        patch.with_layers(patch.split().into_iter().map(plain).collect()).expect("it has as many layers");
    rack.values[crate::engine::Param::MASTER_LIMITER] = 1.0;
    play(&rack);
}

/// A link opens or is refused, and the sound in it makes a link to the same sound.
pub fn link(bytes: &[u8]) {
    let Ok(patch) = link::read(&String::from_utf8_lossy(bytes)) else { return };
    if let Ok(again) = link::write(&patch, link::SITE) {
        assert_eq!(link::read(&again), Ok(patch));
    }
}

/// A formula as a series, as a curve and as a string's density.
pub fn formula(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    lang::warnings(text).iter().for_each(|warning| assert_points_into(warning, text));
    if let Err(error) = lang::first_terms(text, 8) {
        assert_points_into(&error, text);
    }
    match lang::bake_curve(text) {
        Ok(curve) => assert!((0..=100).all(|step| curve.at(step as f32 / 100.0).is_finite())),
        Err(error) => return assert_points_into(&error, text),
    }
    match lang::uneven_modes(text) {
        Ok(modes) => assert!(modes.iter().all(|ratio| ratio.is_finite() && *ratio > 0.0)),
        Err(error) => assert_points_into(&error, text),
    }
}

/// A signal program that compiles plays safely, in the voices and on the mix, and its knobs are stored.
pub fn program(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    for stage in Stage::ALL {
        let mut patch = Patch::from_program(if stage == Stage::Mix { "saw(freq)" } else { text });
        patch.set_mix_program(if stage == Stage::Mix { text } else { "" });
        match crate::engine::compile(text, stage, RATE as f32) {
            Ok(program) => program.warnings.iter().for_each(|warning| assert_points_into(warning, text)),
            Err(error) => return assert_points_into(&error, text),
        }
        assert_eq!(Patch::from_toml(&patch.to_toml()).map(|read| read.values), Ok(patch.values));
        play(&patch);
    }
}

/// A side-chain WAV file reads or is refused.
pub fn wav(bytes: &[u8]) {
    if let Ok(mut side_chain) = SideChain::new(Box::new(Cursor::new(bytes.to_vec())), 48_000) {
        let _ = side_chain.read(&mut [0.0; 2048]);
    }
}

fn split(text: &str) -> (&str, Option<&str>) {
    text.split_once('~').map_or((text, None), |(first, second)| (first, Some(second)))
}

/// The editor slices the text by an error's span.
fn assert_points_into(error: &lang::Error, text: &str) {
    assert!(text.get(error.span.clone()).is_some() && !error.to_string().is_empty(), "{error:?}");
}

fn play(patch: &Patch) {
    let mut engine = Engine::new(patch, RATE, 0).expect("a checked patch plays");
    for key in [0, 60, 127] {
        engine.midi(&[0x90, key, 127]);
    }
    assert_safe(|left, right| engine.process(left, right));
}

fn assert_safe(process: impl FnOnce(&mut [f32], &mut [f32])) {
    let (mut left, mut right) = ([0.0; 96], [0.0; 96]);
    process(&mut left, &mut right);
    assert!(left.iter().chain(&right).all(|sample| sample.abs() <= 1.0));
}
