//! Hosts at their worst: editors, automation, states and removals, on several threads at once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::clap::{self, Cue, number};
use crate::frames::{Frame, View, close_clap, on_a_desktop};
use crate::sound::{EVERYTHING, RATE, SINE};
use crate::stored::{holding, patch_in};
use crate::vst3_desk::Desk;
use crate::vst3_host::{self, off, on};

const ROUNDS: u64 = 500;
const THREADS: u64 = 4;

/// A few layers, one of them at fault, and more than have room for every edit.
const RACKS: [&str; 2] = [
    "version = 2\n[[layers]]\nreverb_send = 0.5\n[[layers]]\noutput = 'aux1'\nprogram.text = 'noise +'",
    "version = 2\nlayers = [{ choke = 1 }, { choke = 1 }, { part = 'melody' }, { fixed = true }, { one_shot = true }]",
];
const PRESETS: [&str; 6] =
    [SINE, EVERYTHING, "version = 1", "version = 1\nprogram.text = 'noise +'", RACKS[0], RACKS[1]];
const AUTOMATED: [&str; 9] = [
    "layer.transpose",
    "layer2.level",
    "layer5.delay_send",
    "reverb.mix",
    "string.decay",
    "exciter.type",
    "voice.count",
    "filter.cutoff",
    "mod1.amount",
];

/// What a host's main thread does while its audio thread plays.
#[derive(Clone, Copy)]
enum Step {
    /// Opens the editor, or closes it.
    Editor,
    Load(&'static str),
    Save,
    Idle(u64),
}

fn steps(random: &mut Pcg32) -> Vec<Step> {
    let count = random.random_range(1..6);
    let step = |_| match random.random_range(0..8) {
        0 => Step::Editor,
        1..4 => Step::Load(PRESETS.choose(random).unwrap()),
        4 => Step::Save,
        _ => Step::Idle(random.random_range(0..40)),
    };
    (0..count).map(step).collect()
}

/// Blocks, each of a key and dense automation: one straight before the end, and others until then.
fn blocks(seed: u64, is_done: &AtomicBool) -> impl Iterator<Item = (u8, &'static str, Vec<f64>)> {
    let (mut random, mut was_done) = (Pcg32::seed_from_u64(!seed), false);
    std::iter::from_fn(move || {
        std::thread::sleep(Duration::from_millis(5));
        let values = (0..60).map(|_| random.random()).collect();
        let block = (random.random_range(40..44), *AUTOMATED.choose(&mut random)?, values);
        (!std::mem::replace(&mut was_done, is_done.load(Relaxed))).then_some(block)
    })
}

/// Stops the audio thread even if a step fails.
struct Finish<'a>(&'a AtomicBool);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

fn in_vst3(seed: u64, steps: &[Step], frame: &Frame) {
    let (desk, is_done) = (Desk::new(), AtomicBool::new(false));
    let host = vst3_host::Host::at(seed.is_multiple_of(4).then_some(&desk), &holding(SINE));
    let mut view = None;
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for (key, id, values) in blocks(seed, &is_done) {
                let points: Vec<_> =
                    (0..).step_by(4).zip(values).map(|(time, value)| (number(id), time, value)).collect();
                let notes = [on(0, 0, key.into(), 0.8, -1), off(200, 0, key.into())];
                assert!(host.block(256, &notes, &points).peak().is_finite());
            }
        });
        let _finish = Finish(&is_done);
        for &step in steps {
            match step {
                Step::Editor => view = view.take().is_none().then(|| View::new(&host, &desk).open(frame)),
                Step::Load(preset) => assert!(host.load(&holding(preset))),
                Step::Save => assert!(patch_in(&host.save()).contains_key("version")),
                Step::Idle(milliseconds) => std::thread::sleep(Duration::from_millis(milliseconds)),
            }
            desk.idle();
        }
    });
    // Some hosts let go of the plugin before its editor.
    if seed.is_multiple_of(3) {
        drop((host, view));
    } else {
        drop((view, host));
    }
    assert!(desk.timers().is_empty());
}

fn in_clap(seed: u64, steps: &[Step], frame: &Frame) {
    let (mut host, is_done, mut is_open) = (clap::Host::new(), AtomicBool::new(false), false);
    host.activate(RATE);
    let cues = blocks(seed, &is_done).map(|(key, id, values)| {
        let automation = (0..).step_by(4).zip(values).map(|(time, value)| (time, Cue::Set(id, value)));
        [(0, Cue::Midi([0x90, key, 100]))]
            .into_iter()
            .chain(automation)
            .chain([(250, Cue::Midi([0x80, key, 0]))])
            .collect()
    });
    host.while_playing(cues, |host| {
        let _finish = Finish(&is_done);
        for &step in steps {
            match step {
                Step::Editor if is_open => close_clap(host),
                Step::Editor => _ = frame.open_clap(host),
                Step::Load(preset) => assert!(host.load(&holding(preset))),
                Step::Save => assert!(patch_in(&host.save()).contains_key("version")),
                Step::Idle(milliseconds) => std::thread::sleep(Duration::from_millis(milliseconds)),
            }
            is_open ^= matches!(step, Step::Editor);
            host.idle();
        }
    });
    // Others never close it.
    if is_open && !seed.is_multiple_of(3) {
        close_clap(&mut host);
    }
}

#[test]
fn five_hundred_rounds_pass_without_a_fault() {
    on_a_desktop(|_| {
        let run = |thread| {
            let frame = Frame::at(0);
            for seed in (0..ROUNDS).filter(|seed| seed / 2 % THREADS == thread) {
                let steps = steps(&mut Pcg32::seed_from_u64(seed));
                if seed % 2 == 0 { in_vst3(seed, &steps, &frame) } else { in_clap(seed, &steps, &frame) }
            }
        };
        std::thread::scope(|scope| (0..THREADS).for_each(|thread| drop(scope.spawn(move || run(thread)))));
    });
}
