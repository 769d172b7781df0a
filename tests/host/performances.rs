//! Random performances give the same samples from a MIDI file as from a host.

use ouro::{Patch, Renderer, Song};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::clap::{Cue, Host};
use crate::sound::{RATE, Sound};

/// A piano, strings that are plucked, bowed and slurred, a pad, a drum, noise, a program, and racks.
const PRESETS: [&str; 18] = [
    "hammered-piano",
    "steel-guitar",
    "fretless-bass",
    "cello",
    "violin",
    "folded-lead",
    "glass-pad",
    "snare-drum",
    "string-cloud",
    "program-tube",
    "general-midi",
    "drum-kit",
    "distortion-guitar",
    "rock-organ",
    "jazz-trio",
    "bell-stack",
    "soft-and-hard",
    "two-arpeggios",
];

const MILLISECONDS: usize = 1200;

/// Milliseconds and messages, in order. A few keys on three channels make notes overlap, slur and
/// repeat, and a coarse grid puts many events on one tick.
fn performance(random: &mut Pcg32) -> Vec<(usize, [u8; 3])> {
    let mut events = vec![(0, [0x90, 57, 100]), (60, [0x80, 57, 0])];
    for _ in 0..60 {
        let (time, channel) = (20 * random.random_range(0..45), [0, 0, 0, 1, 5][random.random_range(0..5)]);
        let value = if random.random() { random.random_range(1..128) } else { 127 };
        match random.random_range(0..12) {
            0..6 => {
                let key = [45, 57, 57, 59, 60, 64][random.random_range(0..6)];
                let length = [0, 1, 20, 25, 40, 65, 280][random.random_range(0..7)];
                events.extend([
                    (time, [0x90 | channel, key, value]),
                    (time + length, [0x80 | channel, key, 0]),
                ]);
            }
            6..8 => {
                let pedal = [64, 64, 66, 67][random.random_range(0..4)];
                let lifted = time + random.random_range(0..280);
                events.extend([(time, [0xb0 | channel, pedal, value]), (lifted, [0xb0 | channel, pedal, 0])]);
            }
            8 => events.push((
                time,
                [0xb0 | channel, [1, 2, 11, 74, 91, 93, 121][random.random_range(0..7)], value],
            )),
            9..11 => events.push((time, [0xc0 | channel, value, 0])),
            _ => events.push((time, [0xe0 | channel, 0, value])),
        }
    }
    events.sort_by_key(|&(time, _)| time);
    events
}

/// A file with a tick a millisecond.
fn song(events: &[(usize, [u8; 3])]) -> Song {
    let (mut track, mut now) = (Vec::new(), 0);
    for &(time, message) in events.iter().chain([&(MILLISECONDS, [0xff, 0x2f, 0])]) {
        let delta = time - std::mem::replace(&mut now, time);
        track.extend([(delta >> 7) as u8 | 0x80, delta as u8 & 0x7f].into_iter().chain(message));
        // A program change has one byte of data.
        track.truncate(track.len() - usize::from(message[0] >> 4 == 0xc));
    }
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk";
    Song::from_midi(&[&header[..], &(track.len() as u32).to_be_bytes(), &track].concat()).unwrap()
}

#[test]
fn the_renderer_and_the_plugin_play_overlaps_pedals_and_slurs_alike() {
    let length = MILLISECONDS * RATE / 1000;
    for (seed, name) in (0..32).zip(PRESETS.into_iter().cycle()) {
        let mut random = Pcg32::seed_from_u64(seed);
        let (events, patch) = (performance(&mut random), Patch::preset(name).unwrap());
        let mut rendered = Sound { left: vec![0.0; length], right: vec![0.0; length] };
        let mut renderer = Renderer::new(song(&events), &patch, RATE as u32, 0).unwrap();
        renderer.process(&mut rendered.left, &mut rendered.right);

        let cues: Vec<_> =
            events.iter().map(|&(time, bytes)| (time * RATE / 1000, Cue::Midi(bytes))).collect();
        let sizes: Vec<_> = (0..7).map(|_| random.random_range(1..1000)).collect();
        let hosted = Host::playing(&patch.to_toml()).play_in_blocks(length, &sizes, &cues);
        assert!(rendered.peak() > 0.01, "seed {seed}: {name} is silent");
        assert_eq!(rendered.first_difference(&hosted), None, "seed {seed}: {name}");
    }
}
