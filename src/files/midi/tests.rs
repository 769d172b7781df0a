use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::engine::song::Action;

const END: &[u8] = b"\0\xff\x2f\0";
const KEYS: [u8; 8] = [57, 59, 60, 62, 64, 65, 67, 69];

/// Quarter notes, at 96 ticks each.
fn scale(keys: &[u8]) -> Vec<u8> {
    keys.iter().flat_map(|&key| [0, 0x90, key, 100, 96, 0x80, key, 0]).collect()
}

/// A scale in running status, with velocity 0 for note-off.
fn running_scale(keys: &[u8]) -> Vec<u8> {
    keys.iter().flat_map(|&key| [0, key, 100, 96, key, 0]).collect()
}

fn chunk(tag: &[u8], body: &[u8]) -> Vec<u8> {
    [tag, &(body.len() as u32).to_be_bytes(), body].concat()
}

fn file(format: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, 0, 96]);
    header.into_iter().chain(tracks.iter().flat_map(|track| chunk(b"MTrk", track))).collect()
}

fn single(pieces: &[&[u8]]) -> Vec<u8> {
    file(0, &[&pieces.concat()])
}

fn score(bytes: &[u8]) -> Score {
    parse(bytes, &Parts::default()).unwrap()
}

fn spans(score: &Score) -> Vec<(f64, f64, u8)> {
    score.notes.iter().map(|note| (note.start, note.end, note.key)).collect()
}

fn whole_scale() -> Vec<(f64, f64, u8)> {
    KEYS.iter().zip(0..).map(|(&key, step)| (f64::from(step) / 2.0, f64::from(step + 1) / 2.0, key)).collect()
}

#[track_caller]
fn assert_whole(bytes: &[u8], warning: &str) {
    let score = score(bytes);
    assert_eq!(spans(&score), whole_scale(), "{bytes:02x?}");
    let warnings = score.song.warnings.join("\n");
    assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warning}: {warnings}");
}

#[test]
fn anything_in_the_middle_of_a_track_leaves_the_rest_in_place() {
    let cases: &[(&[u8], &str)] = &[
        (b"", ""),
        (b"\0\xf0\x03\x7d\x01\xf7", ""),
        (b"\0\xf7\x01\xfa", ""),
        (b"\0\xff\x03\x05\xc9tu\x82\xa0", ""),
        (b"\0\xff\x05\x04MTrk", ""),
        (b"\x80\x80\x80\0\xff\x01\0", ""),
        (b"\0\xff\x59\x03\0\0\0", "wrong length"),
        (b"\0\xff\x58\x02\x04\x02", "wrong length"),
        (b"\0\xff\x51\x02\x07\xa1", "wrong length"),
        (b"\0\xff\x51\x04\0\x07\xa1\x20", "wrong length"),
        (b"\0\xff\x51\x04\x07\xa1\x20\0", "wrong length"),
        (b"\0\xff\x51\x7f\x07\xa1\x20", "longer than its track"),
        (b"\0\xf0\x7f\x7d\x01\xf7", "longer than its track"),
        (b"\0\xff\x51\x03\0\0\0", "tempo of 0"),
        (b"\0\xf2\x01\x02\0\xf8\0\xf1\x01", "system message"),
        (b"\xff\xff\xff\xff\x7f\xff\x01\0", "delta time is too large"),
        (END, "goes on after its end"),
    ];
    for &(middle, warning) in cases {
        assert_whole(&single(&[&scale(&KEYS[..4]), middle, &scale(&KEYS[4..]), END]), warning);
        let start = [b"\0\x90\0\0", &running_scale(&KEYS[..4])[..]].concat();
        assert_whole(&single(&[&start, middle, &running_scale(&KEYS[4..]), END]), warning);
    }
}

#[test]
fn a_damaged_start_or_end_loses_no_note() {
    let cases: &[(&[u8], &[u8], &str)] = &[
        (b"\0\xb0\x07\x90\0\xc0\xff", END, "over 127 (2 times, first in track 1)"),
        (b"\0\xff\x2f\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", END, "after an end of track"),
        (b"\0\x12\x34\x56", END, "belongs to no event"),
        (b"\0\xff\x03\xff\x7fPiano", END, "longer than its track"),
        (b"\0\xff\x59\x03\0\0", END, "wrong length"),
        (b"\0\xf0\x02\x7d\x01\xf7", END, "SysEx"),
        (b"", b"", "no end of track"),
        (b"", b"\0\xff\x2f", "cut off"),
        (b"", b"\0\x90\x40", "cut off"),
        (b"", b"\0\xff\x2f\0\0\xff\x2f\0", "goes on"),
        (b"", b"\0\xff\x2f\0\x1a\x1a\x1a\x1a\x1a\x1a", "after an end of track"),
    ];
    for &(start, end, warning) in cases {
        assert_whole(&single(&[start, &scale(&KEYS), end]), warning);
    }
}

#[test]
fn wrappers_and_foreign_chunks_are_passed_over() {
    let plain = single(&[&scale(&KEYS), END]);
    let riff =
        [b"RIFF\0\0\0\0RMIDdata", &(plain.len() as u32).to_le_bytes()[..], &plain, b"LIST\x04\0\0\0INFO"];
    assert_whole(&riff.concat(), "");
    assert_whole(&[&[0; 128], &plain[..]].concat(), "");
    assert_whole(&[&plain[..14], &chunk(b"XFIH", b"MTrk\0\0\0\x01"), &plain[14..]].concat(), "");
    assert_whole(&[&plain[..], b"*"].concat(), "belong to no track");
}

#[test]
fn every_wrong_track_length_is_survived() {
    let first = [&scale(&KEYS[..4])[..], END].concat();
    let second = [b"\x83\0\xff\x01\0", &scale(&KEYS[4..])[..], END].concat();
    for (at, true_length) in [(21, first.len()), (29 + first.len(), second.len())] {
        for length in (0..=255).filter(|&length| usize::from(length) != true_length) {
            let mut bytes = file(1, &[&first, &second]);
            bytes[at] = length;
            assert_whole(&bytes, "not as long as it says");
        }
    }
}

#[test]
fn a_file_cut_anywhere_keeps_the_notes_before_the_cut_and_warns() {
    let whole = single(&[&scale(&KEYS), END]);
    for length in 22..whole.len() {
        let score = score(&whole[..length]);
        assert_eq!(score.notes.len(), ((length - 22 + 4) / 8).min(8));
        assert!(!score.song.warnings.is_empty());
    }
}

#[test]
fn random_damage_gives_an_error_or_a_song_in_order() {
    let mut random = Pcg32::seed_from_u64(8);
    let track = [b"\0\xff\x51\x03\x07\xa1\x20\0\xf0\x02\x01\xf7", &scale(&KEYS)[..], END].concat();
    for _ in 0..20_000 {
        let mut bytes = file(random.random_range(0..3), &[&track, &track]);
        for _ in 0..4 {
            let at = random.random_range(0..bytes.len());
            bytes[at] = random.random();
        }
        let Ok(Score { song, notes, .. }) = parse(&bytes, &Parts::default()) else { continue };
        assert!(song.actions.iter().map(|timed| timed.seconds).chain([song.seconds]).is_sorted());
        assert!(notes.iter().all(|note| note.start <= note.end && note.end <= song.seconds));
    }
}

#[test]
fn tempo_from_any_track_times_the_others_except_in_a_sequence() {
    let slowing = [b"\x60\xff\x51\x03\x0f\x42\x40", &scale(&[40])[..], END].concat();
    let tracks: [&[u8]; 2] = [&slowing, &[&scale(&[60, 62])[..], END].concat()];
    assert_eq!(spans(&score(&file(1, &tracks))), [(0.0, 0.5, 60), (0.5, 1.5, 40), (0.5, 1.5, 62)]);
    assert_eq!(spans(&score(&file(2, &tracks))), [(0.5, 1.5, 40), (1.5, 2.0, 60), (2.0, 2.5, 62)]);

    let second = Parts { tracks: vec![2..=2], ..Parts::default() };
    assert_eq!(spans(&parse(&file(1, &tracks), &second).unwrap()), [(0.0, 0.5, 60), (0.5, 1.5, 62)]);
    assert_eq!(spans(&parse(&file(2, &tracks), &second).unwrap()), [(0.0, 0.5, 60), (0.5, 1.0, 62)]);
}

#[test]
fn smpte_time_ignores_tempo_and_knows_drop_frame() {
    for (frames, seconds) in [(25_u8, 96.0 / 100.0), (29, 96.0 * 1.001 / 120.0)] {
        let mut bytes = single(&[b"\0\xff\x51\x03\x0f\x42\x40", &scale(&[60]), END]);
        bytes[12..14].copy_from_slice(&[frames.wrapping_neg(), 4]);
        assert!((score(&bytes).notes[0].end - seconds).abs() < 1e-12);
    }
}

#[test]
fn notes_on_one_key_each_sound_whole() {
    // Steps of half a second: `+` is a note-on, `-` a note-off, `!` all notes off and a space a step.
    let cases: &[(&str, &[_], &str)] = &[
        ("+ + - -", &[(0, 2), (1, 3)], "+ + - -"),
        ("+ +- -", &[(0, 1), (1, 2)], "+ +- -"),
        ("+- ", &[(0, 0)], "+-"),
        ("-+ ", &[(0, 0)], "+-"),
        ("+ + - + - ", &[(0, 1), (1, 2), (3, 4)], "+ -+ - + -"),
        ("+ !  ", &[(0, 1)], "+ -!"),
        ("+   ", &[(0, 3)], "+"),
    ];
    for &(written, notes, played) in cases {
        let event = |symbol| match symbol {
            b'+' => [0, 0x90, 60, 100],
            b'-' => [0, 0x80, 60, 0],
            b'!' => [0, 0xb0, 123, 0],
            _ => [96, 0xff, 1, 0],
        };
        let score = score(&single(&[&written.bytes().flat_map(event).collect::<Vec<_>>(), END]));
        let steps = |seconds: f64| (2.0 * seconds) as u8;
        let found: Vec<_> = score.notes.iter().map(|note| (steps(note.start), steps(note.end))).collect();
        assert_eq!(found, notes, "{written}");

        let mut actions = String::new();
        for timed in &score.song.actions {
            actions += &" ".repeat(usize::from(steps(timed.seconds)) - actions.matches(' ').count());
            actions.extend(
                "+-!"
                    .chars()
                    .find(|&s| Action::Midi(event(s as u8)[1..].try_into().unwrap()) == timed.action),
            );
        }
        assert_eq!(actions, played, "{written}");
    }
}

#[test]
fn channel_ten_is_left_out_only_where_it_is_drums() {
    let on =
        |channels: &[u8]| channels.iter().flat_map(|c| [0, 0x8f + c, 60, 90, 1, 60, 0]).collect::<Vec<_>>();
    let band = on(&[1, 10]);
    let rotation = on(&[2, 3, 4, 5, 6, 7, 8, 9, 10]);
    let asked = Parts { channels: vec![10..=10], ..Parts::default() };
    let cases: [(&[u8], &[u8], Parts, bool); 8] = [
        (b"", &band, Parts::default(), false),
        (b"", &band, asked, true),
        (b"", &band, Parts { zone: Some(crate::engine::Mpe::Lower), ..Parts::default() }, true),
        (b"\0\xb0\x65\0\0\x64\x06\0\x06\x0f", &band, Parts::default(), true),
        (b"", &on(&[10]), Parts::default(), true),
        (b"", &rotation, Parts::default(), true),
        (b"\0\xc1\x18", &rotation, Parts::default(), false),
        (b"\0\xf0\x05\x7e\x7f\x09\x01\xf7", &rotation, Parts::default(), false),
    ];
    for (setup, notes, parts, plays) in cases {
        let score = parse(&single(&[setup, notes, END]), &parts).unwrap();
        assert_eq!(score.notes.iter().any(|note| note.channel == 9), plays, "{setup:02x?}");
        assert_eq!(score.song.warnings.concat().contains("left out the drums"), !plays);
    }
}

#[test]
fn a_late_end_of_track_sets_the_length_up_to_the_limit() {
    assert_eq!(score(&single(&[&scale(&[60]), b"\x83\0\xff\x2f\0"])).song.seconds(), 2.5);
    let error = Song::from_midi(&single(&[b"\xff\xff\xff\x7f\xff\x2f\0"])).unwrap_err();
    assert_eq!(error.to_string(), "the song lasts 388.4 hours, and the limit is 24");
}
