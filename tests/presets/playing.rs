//! The factory presets, and notes to play on them.

use std::path::Path;

use ouro::{Engine, Patch};

pub const RATE: u32 = 48_000;

pub type Stereo = [Vec<f32>; 2];

pub struct Preset {
    pub name: String,
    pub patch: Patch,
    pub file: toml::Table,
}

impl Preset {
    pub fn with(&self, id: &str, value: &str) -> Patch {
        let mut patch = self.patch.clone();
        patch.set(id, value).unwrap();
        patch
    }
}

/// A preset for each file in `assets/presets`.
pub fn factory() -> Vec<Preset> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/presets");
    let presets = folder.read_dir().unwrap().map(|entry| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let file = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        Preset { patch: Patch::preset(&name).unwrap(), name, file }
    });
    presets.collect()
}

/// Fails with every preset's faults at once, so that one run shows all that needs tuning.
pub fn check_each(faults: impl Fn(&Preset) -> Vec<String>) {
    let found = factory().into_iter().flat_map(|preset| {
        faults(&preset).into_iter().map(move |fault| format!("{}: {fault}", preset.name))
    });
    let found: Vec<_> = found.collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// Times are in seconds.
#[derive(Clone, Copy)]
pub struct Note {
    pub key: u8,
    pub velocity: u8,
    pub start: f64,
    pub end: f64,
}

impl Note {
    pub fn new(key: u8, start: f64, end: f64) -> Self {
        Self { key, velocity: 90, start, end }
    }
}

/// The phrase that loudness is matched on: an arpeggio of A major, then its chord.
pub fn phrase() -> Vec<Note> {
    let keys = [45, 52, 57, 61, 64, 69];
    let arpeggio = (0..).zip(keys).map(|(step, key)| Note::new(key, 0.25 * f64::from(step), 0.25 * f64::from(step) + 1.0));
    arpeggio.chain(keys.map(|key| Note::new(key, 3.0, 5.0))).collect()
}

pub fn engine(patch: &Patch) -> Engine {
    Engine::new(patch, RATE, 1).unwrap()
}

/// The first `seconds` of the notes.
pub fn play(engine: &mut Engine, notes: &[Note], seconds: f64) -> Stereo {
    let sample = |time: f64| (time.min(seconds) * f64::from(RATE)).round() as usize;
    let events = notes.iter().flat_map(|note| {
        [(sample(note.start), [0x90, note.key, note.velocity]), (sample(note.end), [0x80, note.key, 64])]
    });
    let mut events: Vec<_> = events.collect();
    events.sort();
    let (mut left, mut right, mut now) = (vec![0.0; sample(seconds)], vec![0.0; sample(seconds)], 0);
    for (time, message) in events {
        engine.process(&mut left[now..time], &mut right[now..time]);
        engine.midi(&message);
        now = time;
    }
    engine.process(&mut left[now..], &mut right[now..]);
    [left, right]
}

pub fn peak(audio: &Stereo) -> f32 {
    audio.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap()
}

pub fn energy(audio: &Stereo) -> f64 {
    audio.iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The energy of the difference between two sounds, against the first's, in dB.
pub fn difference(first: &Stereo, second: &Stereo) -> f64 {
    let pairs = first.iter().flatten().zip(second.iter().flatten());
    10.0 * (pairs.map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>() / energy(first)).log10()
}
