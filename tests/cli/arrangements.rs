//! Songs in parts: ports, `--part`, `--gm` and `--stems`.

use crate::sandbox::*;
use crate::support::*;

const GS_DRUMS_ON_11: &[u8] = b"\0\xf0\x0a\x41\x10\x42\x12\x40\x1a\x15\x02\x0f\xf7";
const GS_MELODY_ON_10: &[u8] = b"\0\xf0\x0a\x41\x10\x42\x12\x40\x10\x15\x00\x1b\xf7";
const XG_ON: &[u8] = b"\0\xf0\x08\x43\x10\x4c\0\0\x7e\0\xf7";

fn note(channel: u8, start: f64, end: f64, key: u8) -> [Timed; 2] {
    [on(start, key, 100), off(end, key)].map(|event| on_channel(channel, event))
}

/// A track of `events`, after the raw events of `start`.
fn after(start: &[u8], events: &[Timed], seconds: f64) -> Vec<u8> {
    [start, &track(events, seconds)].concat()
}

fn left(sandbox: &Sandbox, name: &str) -> Vec<f32> {
    hound::WavReader::open(sandbox.path(name)).unwrap().samples().map(Result::unwrap).step_by(2).collect()
}

fn sounds(samples: &[f32], key: f64) -> bool {
    level_at(samples, 48_000, hertz(key)) > 0.003
}

#[test]
fn each_port_has_its_own_channels_and_system_messages() {
    let sandbox = Sandbox::new();
    let second = after(
        b"\0\xff\x21\x01\x01\0\xf0\x07\x7f\x7f\x04\x04\0\x4c\xf7",
        &[bend(0.0, 1.0), on(0.0, 69, 100), off(0.5, 69)],
        0.5,
    );
    sandbox.write("song.mid", midi_file(&[track(&note(0, 0.0, 0.25, 69), 0.5), second]));
    let (samples, _) = sandbox.render("-p init-sine");
    let heard = |span: &[f32]| [69.0, 71.0, 81.0, 83.0].map(|key| sounds(span, key));
    assert_eq!(heard(&samples[2400..12_000]), [true, false, false, true]);
    assert_eq!(heard(&samples[17_000..24_000]), [false, false, false, true]);
}

#[test]
fn a_reset_spares_what_other_tracks_do_on_its_tick() {
    let sandbox = Sandbox::new();
    sandbox.write("song.mid", midi_file(&[track(&note(0, 0.0, 0.2, 69), 0.2), after(XG_ON, &[], 0.2)]));
    assert!(sounds(&sandbox.render("-p init-sine").0[2400..9600], 69.0));
}

#[test]
fn gs_and_xg_say_which_channels_are_drums() {
    let sandbox = Sandbox::new();
    let kit_on_11 = b"\0\xba\0\x7f\0\xca\0";
    let cases: [(&[u8], &str); 6] = [
        (b"", "1 11"),
        (GS_DRUMS_ON_11, "1"),
        (GS_MELODY_ON_10, "1 10 11"),
        (&[XG_ON, kit_on_11].concat(), "1"),
        // Without XG that bank is an instrument's.
        (kit_on_11, "1 11"),
        (&[GS_DRUMS_ON_11, XG_ON].concat(), "1 11"),
    ];
    for (start, channels) in cases {
        let notes = [note(0, 0.0, 0.1, 60), note(9, 0.1, 0.2, 38), note(10, 0.2, 0.3, 38)].concat();
        sandbox.write("song.mid", midi_file(&[after(start, &notes, 0.3)]));
        let listed = sandbox.ouro("notes song.mid").out;
        let played: Vec<_> = listed.lines().skip(1).filter_map(|row| row.split(',').nth(2)).collect();
        assert_eq!(played.join(" "), channels, "{start:02x?}");
    }
}

#[test]
fn each_stem_is_its_part_played_alone_and_they_add_up_to_the_mix() {
    let sandbox = Sandbox::new();
    sandbox.song(&[note(0, 0.0, 0.1, 57), note(1, 0.1, 0.2, 64), note(9, 0.2, 0.3, 72)].concat(), 0.3);
    let options = "-p init --part 2=init-sine --part 10=marimba --set amp.level=-3 --tail 0.2";
    let (mix, _) = sandbox.render(&format!("{options} --stems new/stems --block-size 100"));
    let mut sum = vec![0.0; mix.len()];
    for (channel, preset) in [(1, "init"), (2, "init-sine"), (10, "marimba")] {
        let stem = left(&sandbox, &format!("new/stems/{channel:02}-{preset}.wav"));
        let alone =
            sandbox.render(&format!("-p {preset} --channels {channel} --set amp.level=-3 --tail 0.2")).0;
        assert!(stem == alone && peak(&stem) > 0.01, "{preset}");
        sum.iter_mut().zip(stem).for_each(|(sum, sample)| *sum += sample);
    }
    assert!(sum == mix && sandbox.render(options).0 == mix);
}

#[test]
fn general_midi_follows_programs_at_their_pitch_plays_chords_and_says_what_it_chose() {
    let sandbox = Sandbox::new();
    let cello = after(b"\0\xc0\x2a", &[on(0.0, 57, 100), on(0.0, 64, 100), off(0.5, 57), off(0.5, 64)], 0.5);
    // A bass, whose preset sounds an octave under its keys, and from 0.25 s a church organ.
    let changing =
        [&b"\0\xc1\x21\0\x91\x2d\x64\x81\x7a\xc1\x13\0\x81\x2d\0"[..], &track(&note(1, 0.0, 0.25, 72), 0.25)]
            .concat();
    let drums =
        track(&[note(9, 0.0, 0.001, 36), note(9, 0.1, 0.101, 42), note(9, 0.2, 0.201, 5)].concat(), 0.5);
    sandbox.write("song.mid", midi_file(&[cello, changing, drums]));
    let (_, printed) = sandbox.render("--gm --stems . --tail 0");
    printed.assert_says("channel 1: cello (program 43)\n");
    printed.assert_says("channel 2: finger-bass (program 34), pipe-organ (program 20)\n");
    printed.assert_says("channel 10: drum-kit\n");
    printed.assert_says("the kit has no drum on key 5");

    let [cello, bass, drums] =
        ["01-cello", "02-finger-bass", "10-drum-kit"].map(|name| left(&sandbox, &format!("{name}.wav")));
    let near = |samples: &[f32], key| level_at(samples, 48_000, hertz(key)) / rms(samples);
    assert!(near(&cello[7200..12_000], 57.0) > 0.1 && near(&cello[7200..12_000], 64.0) > 0.1);
    assert!(near(&bass[..12_000], 45.0) > 10.0 * near(&bass[..12_000], 33.0));
    assert!(near(&bass[16_000..], 72.0) > 0.1);
    assert!(brightness(&drums[4800..7200]) > 5.0 * brightness(&drums[480..4800]));
}

#[test]
fn a_drum_outlasts_its_note_and_the_closed_hi_hat_stops_the_open_one() {
    let sandbox = Sandbox::new();
    let late = |events: &[Timed]| {
        sandbox.song(events, 0.5);
        rms(&sandbox.render("--part 10=drum-kit --set reverb.mix=0 --tail 0").0[19_200..])
    };
    let open = note(9, 0.0, 0.01, 46);
    assert!(late(&open) > 1e-4 && late(&[open, note(9, 0.1, 0.11, 44)].concat()) < 0.01 * late(&open));
    assert_eq!(late(&note(9, 0.0, 0.01, 49)), late(&note(9, 0.0, 0.45, 49)));
}

#[test]
fn a_band_is_the_same_on_one_core_as_on_all_and_its_stems_add_up_with_their_reverb() {
    let sandbox = Sandbox::new();
    let parts = [(0, 46), (1, 12), (2, 48), (9, 0)].map(|(channel, program): (u8, u8)| {
        let notes = (0..24).flat_map(|step| {
            let start = f64::from(step) * 0.017 + 0.003 * f64::from(channel);
            note(channel, start, start + 0.3, 36 + step + channel % 9 * 12)
        });
        let mut notes: Vec<_> = notes.collect();
        notes.sort_by(|a, b| a.0.total_cmp(&b.0));
        after(&[0, 0xc0 | channel, program], &notes, 0.8)
    });
    sandbox.write("song.mid", midi_file(&parts));
    // The mix is kept under its limiter, which the stems do not pass through.
    let options = "--gm --tail 0.3 --set master.limiter=off --set amp.level=-12";
    let (mix, _) = sandbox.render(options);
    assert!(mix == sandbox.render(&format!("{options} --block-size 7")).0);
    sandbox.render(&format!("{options} --stems ."));
    let mut rest = mix.clone();
    for name in ["01-harp", "02-marimba", "03-string-ensemble", "10-drum-kit"] {
        rest.iter_mut().zip(left(&sandbox, &format!("{name}.wav"))).for_each(|(rest, stem)| *rest -= stem);
    }
    assert!(rms(&rest) < 0.01 * rms(&mix) && rms(&mix[48_000..]) > 1e-4);
}

#[test]
fn a_setting_reaches_one_layer_or_all_and_a_band_dries_as_its_presets_would() {
    let sandbox = Sandbox::new();
    sandbox.song(&note(0, 0.0, 0.1, 60), 0.1);
    let piano = sandbox.render("-p piano-and-pad --set layer1.solo=on --tail 0.2").0;
    assert!(
        piano == sandbox.render("-p piano-and-pad --set layer2.level=-60 --tail 0.2").0
            && peak(&piano) > 0.01
    );
    assert!(piano == sandbox.render("--part 1=piano-and-pad --set layer2.mute=on --tail 0.2").0);
    assert_eq!(peak(&sandbox.render("-p piano-and-pad --set layer.mute=on --tail 0").0), 0.0);
    sandbox.refuses(
        "render song.mid -o a.wav -p piano-and-pad --set layer3.pan=1",
        1,
        "there is no layer 3; the sound has 2",
    );

    sandbox.write("song.mid", midi_file(&[after(b"\0\xc0\x07", &note(0, 0.0, 0.1, 60), 0.1)]));
    let tail = |options: &str| rms(&sandbox.render(&format!("--gm --tail 1 {options}")).0[43_200..]);
    assert!(tail("--set reverb.mix=0") < 0.01 * tail("") && tail("--set reverb.decay=9") > 3.0 * tail(""));
}

#[test]
fn an_mpe_zone_is_one_part() {
    let sandbox = Sandbox::new();
    let notes = [note(1, 0.0, 0.1, 60), note(2, 0.1, 0.2, 64), note(5, 0.2, 0.3, 67)].concat();
    sandbox.song(&[&registered(0.0, 6, 3, 0)[..], &notes].concat(), 0.3);
    sandbox.ouro("render song.mid -p init --part 1=init-sine --stems .");
    assert_eq!(sandbox.files(), ["01-init-sine.wav", "06-init.wav", "alsa.conf", "song.mid"]);
}

#[test]
fn a_wrong_part_or_folder_is_refused_and_a_name_is_never_a_path() {
    let sandbox = Sandbox::new();
    sandbox.song(&note(0, 0.0, 0.1, 60), 0.1);
    sandbox.refuses("render song.mid -o a.wav --part cello", 2, "as in 2=cello");
    sandbox.refuses("render song.mid -o a.wav --part 17=cello", 2, "from 1 to 16");
    sandbox.refuses("render song.mid -o a.wav --part 1=chello", 1, "did you mean `cello`?");
    sandbox.refuses("render song.mid -o a.wav --gm -p harp", 2, "cannot be used with");
    sandbox.refuses("render song.mid --stems song.mid", 1, "cannot make the folder");
    sandbox.refuses("render song.mid -p init --stems . -o 01-init.wav", 1, "both a stem and the mix");
    sandbox.render("--part 3=harp --tail 0").1.assert_says("leaves harp no notes");
    sandbox.write("odd.toml", "version = 1\nname = \"../../Odd: one\"\n");
    sandbox.ouro("render song.mid -p odd.toml --stems . --tail 0");
    assert_eq!(sandbox.files(), ["01-odd-one.wav", "alsa.conf", "odd.toml", "out.wav", "song.mid"]);
}

#[test]
fn the_programs_of_released_presets_keep_their_numbers_and_the_users_follow_in_bank_1() {
    let sandbox = Sandbox::new();
    sandbox.write("presets/mine.toml", "version = 1\n");
    let listed = sandbox.ouro("presets --programs").out;
    assert!(listed.starts_with("bank,program,name\n0,0,acid-bass\n") && listed.ends_with("\n1,0,mine\n"));
    assert!(listed.contains("\n0,77,xylophone\n"), "{listed}");
}

#[test]
fn a_chosen_track_keeps_the_program_that_another_gives_its_channel_unless_it_has_its_own() {
    let sandbox = Sandbox::new();
    let staff = |start: &[u8], key| after(start, &note(0, 0.0, 0.1, key), 0.1);
    sandbox.write("song.mid", midi_file(&[staff(b"\0\xc0\x13", 72), staff(b"", 60)]));
    sandbox.render("--gm --tracks 2 --tail 0").1.assert_says("channel 1: pipe-organ (program 20)\n");
    sandbox
        .write("song.mid", midi_file(&[staff(b"\0\xc0\x2e", 72), track(&[], 0.1), staff(b"\0\xc0\x13", 60)]));
    sandbox.render("--gm --tracks 3 --tail 0").1.assert_says("channel 1: pipe-organ (program 20)\n");
}

#[test]
fn stems_of_an_earlier_render_are_named_and_kept() {
    let sandbox = Sandbox::new();
    sandbox.song(&note(0, 0.0, 0.1, 60), 0.1);
    assert_eq!(sandbox.ouro("render song.mid -p init --stems . -o 02-mix.wav --tail 0").messages, "");
    let printed = sandbox.ouro("render song.mid -p harp --stems . -o 02-mix.wav --tail 0");
    printed.assert_says("also holds stems of an earlier render: 01-init.wav\n");
    assert!(sandbox.path("01-init.wav").exists());
}

#[test]
fn each_kit_and_a_missing_sound_effect_are_told_of() {
    let sandbox = Sandbox::new();
    let drums = after(&[XG_ON, b"\0\xc9\x28"].concat(), &note(9, 0.0, 0.1, 40), 0.1);
    sandbox.write(
        "song.mid",
        midi_file(&[drums, after(b"\0\xb0\0\x40\0\xc0\x21", &note(0, 0.0, 0.1, 60), 0.1)]),
    );
    let (_, printed) = sandbox.render("--gm --tail 0");
    printed.assert_says("channel 10: brush-kit\n");
    printed.assert_says("channel 1: the band lacks XG's sound effects");
}
