//! The CLAP plugin under dense playing, in short blocks, while its preset is changed.
#![allow(unsafe_code)]

use std::sync::mpsc::{self, TryRecvError};

use clack_extensions::state::PluginState;
use clack_host::entry::EntryDescriptor;
use clack_host::events::event_types::MidiEvent;
use clack_host::prelude::*;
use cpu_time::ThreadTime;
use ouro::Patch;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use serde_json::json;

const RATE: usize = crate::work::RATE as usize;
const BLOCK: usize = 64;

/// Each is played for 5 s. They cover every kind of source and effect.
const PRESETS: [&str; 12] = [
    "grand-piano",
    "nylon-guitar",
    "string-ensemble",
    "marimba",
    "warm-pad",
    "sitar",
    "program-saws",
    "church-bell",
    "electric-guitar",
    "program-brass",
    "drawbar-organ",
    "harp",
];

/// The band plays for most of the time, and rings out under another sound and over it.
const BAND: [&str; 4] = ["general-midi", "general-midi", "general-midi", "grand-piano"];

/// A minute of 40 notes a second in chords of up to six, under the pedal, with the wheels moving. The
/// times are in samples. For a band, each chord is on any channel, and one in four comes with a program change.
fn performance(is_band: bool) -> Vec<(usize, [u8; 3])> {
    let (mut messages, mut random, mut now) = (Vec::new(), Pcg32::seed_from_u64(3), 0);
    while now < 60 * RATE {
        let channel = if is_band { random.random_range(0..16) } else { 0 };
        if is_band && random.random_ratio(1, 4) {
            messages.push((now, [0xc0 | channel, random.random_range(0..128), 0]));
        }
        for _ in 0..random.random_range(1..=6) {
            let (key, end) = (random.random_range(28..100), now + random.random_range(RATE / 20..RATE));
            messages.extend([
                (now, [0x90 | channel, key, random.random_range(30..127)]),
                (end, [0x80 | channel, key, 0]),
            ]);
        }
        messages.extend([
            (now, [0xb0 | channel, 1, random.random_range(0..40)]),
            (now, [0xe0 | channel, 0, random.random_range(60..68)]),
        ]);
        now += random.random_range(0..RATE * 7 / 40);
    }
    for start in (0..60 * RATE).step_by(2 * RATE) {
        messages.extend([(start, [0xb0, 64, 0]), (start + RATE / 10, [0xb0, 64, 127])]);
    }
    messages.sort_by_key(|message| message.0);
    messages
}

/// The share of its time that each block takes. It is the least of five runs, which drops interruptions.
pub fn block_shares(is_band: bool) -> Vec<f64> {
    let least = |least: Vec<f64>, run: Vec<f64>| {
        least.into_iter().zip(run).map(|(least, share)| least.min(share)).collect()
    };
    (0..5).map(|_| play(is_band)).reduce(least).unwrap()
}

fn play(is_band: bool) -> Vec<f64> {
    unsafe extern "C" {
        safe static clap_entry: EntryDescriptor;
    }
    // SAFETY: this is Ouro's own entry.
    let entry = unsafe { PluginEntry::load_from_raw(&clap_entry, c"Ouro.clap") }.unwrap();
    let info = HostInfo::new("Ouro's benchmarks", "", "", "1").unwrap();
    let mut instance = PluginInstance::<()>::new(|_| (), |_| (), &entry, c"ouro.synth", &info).unwrap();
    let state: PluginState = instance.plugin_handle().get_extension().unwrap();
    let configuration = PluginAudioConfiguration {
        sample_rate: RATE as f64,
        min_frames_count: 1,
        max_frames_count: BLOCK as u32,
    };
    let processor = instance.activate(|_, _| (), configuration).unwrap();

    let ((ask, requests), (confirm, confirmations)) = (mpsc::channel(), mpsc::channel());
    let (processor, shares) = std::thread::scope(|scope| {
        // A host loads on its main thread, while the audio thread keeps its core. Here that thread waits, so that every
        // run changes its sound in the same block.
        let audio = scope.spawn(move || {
            play_blocks(processor, is_band, |preset| {
                ask.send(preset).unwrap();
                while confirmations.try_recv() == Err(TryRecvError::Empty) {
                    std::hint::spin_loop();
                }
            })
        });
        for (preset, confirm) in requests.into_iter().zip(std::iter::repeat(confirm)) {
            let patch = Patch::preset(preset).unwrap().to_toml();
            let text = json!({ "params": {}, "fields": { "patch": patch } }).to_string();
            let stream = [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat();
            state.load(&instance.plugin_handle(), &mut stream.as_slice()).unwrap();
            confirm.send(()).unwrap();
        }
        audio.join().unwrap()
    });
    instance.deactivate(processor);
    shares
}

/// The audio thread's work. `load` returns once the preset that it names has been baked.
fn play_blocks(
    processor: StoppedPluginAudioProcessor<()>,
    is_band: bool,
    load: impl Fn(&'static str),
) -> (StoppedPluginAudioProcessor<()>, Vec<f64>) {
    let mut processor = processor.start_processing().unwrap();
    let presets = if is_band { &BAND[..] } else { &PRESETS };
    let (mut messages, mut shares) = (performance(is_band).into_iter().peekable(), Vec::new());
    let (mut ports, mut channels) = (AudioPorts::with_capacity(2, 1), [[0.0; BLOCK]; 2]);
    let (mut events, mut replies) = (EventBuffer::new(), EventBuffer::with_capacity(1024));
    for start in (0..60 * RATE).step_by(BLOCK) {
        if start % (5 * RATE) == 0 {
            load(presets[start / (5 * RATE) % presets.len()]);
        }
        [&mut events, &mut replies].into_iter().for_each(EventBuffer::clear);
        while let Some((time, bytes)) = messages.next_if(|message| message.0 < start + BLOCK) {
            events.push(&MidiEvent::new((time - start) as u32, 0, bytes));
        }
        let channels =
            AudioPortBufferType::f32_output_only(channels.iter_mut().map(|channel| &mut channel[..]));
        let mut outputs = ports.with_output_buffers([AudioPortBuffer { channels, latency: 0 }]);
        let began = ThreadTime::now();
        processor
            .process(
                &InputAudioBuffers::empty(),
                &mut outputs,
                &events.as_input(),
                &mut replies.as_output(),
                None,
                None,
            )
            .unwrap();
        shares.push(began.elapsed().as_secs_f64() * RATE as f64 / BLOCK as f64);
    }
    (processor.stop_processing(), shares)
}
