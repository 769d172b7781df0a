//! Whatever goes wrong, no file is lost.

use std::io::Read;
use std::process::Stdio;

use crate::sandbox::{OURO, Sandbox, expect};
use crate::support::{off, on};

/// A sandbox with a song, and an earlier `out.wav`.
fn studio(seconds: f64) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 57, 127), off(seconds, 57)], seconds);
    sandbox.write("out.wav", "the last take");
    sandbox
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.read("out.wav"), b"the last take");
    assert_eq!(sandbox.files(), ["alsa.conf", "out.wav", "song.mid"]);
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let sandbox = studio(0.1);
    sandbox.write("scale", "x\n1\n2/1");
    sandbox.write("program", "noise");
    sandbox.write("presets/mine.toml", "version = 1");
    for (input, options) in [
        ("song.mid", "song.mid"),
        ("scale", "--scl scale"),
        ("program", "--program program"),
        ("presets/mine.toml", "-p mine"),
        ("out.wav", "--input out.wav"),
    ] {
        let before = sandbox.read(input);
        std::fs::hard_link(sandbox.path(input), sandbox.path("alias.wav")).unwrap();
        for output in [input, "alias.wav"] {
            sandbox.refuses(&format!("render {options} -o ./{output}"), 1, "it is an input");
        }
        assert_eq!(sandbox.read(input), before);
        std::fs::remove_file(sandbox.path("alias.wav")).unwrap();
    }
    sandbox.refuses("render -o song.mid", 1, "end its name in .wav");
}

#[test]
fn no_command_writes_over_a_file_of_another_kind() {
    let sandbox = studio(0.1);
    sandbox.write("notes.txt", "what to practise");
    let song = sandbox.read("song.mid");
    for command in
        ["render song.mid -o", "curve x --plot", "match out.wav -o", "match out.wav -o a.toml --plot"]
    {
        sandbox.refuses(&format!("{command} song.mid"), 1, "will not write song.mid");
        sandbox.refuses(&format!("{command} new.FLAC"), 1, "end its name in .");
        sandbox.refuses(&format!("{command} notes.txt"), 1, "it exists, and is not a");
    }
    sandbox.refuses("curve x --plot c.png", 1, "end its name in .svg");
    assert_eq!([sandbox.read("song.mid"), sandbox.read("notes.txt")], [song, b"what to practise".into()]);
    assert_eq!(sandbox.files(), ["alsa.conf", "notes.txt", "out.wav", "song.mid"]);

    // A script may make its file first, under any name, and may run twice.
    for (command, name) in [("render song.mid -p init -o", "tmp.1"), ("curve x --plot", "tmp.2")] {
        sandbox.write(name, "");
        (0..2).for_each(|_| drop(sandbox.ouro(&format!("{command} {name}"))));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_command_that_fails_says_what_it_had_written() {
    let sandbox = studio(0.1);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = sandbox.command(OURO, "curve x --plot c.svg").stdout(full).output().unwrap();
    expect(1, output).assert_says("already written or replaced: c.svg");
}

#[test]
fn a_render_too_long_for_wav_is_refused_before_it_starts() {
    let sandbox = studio(4.0 * 3600.0);
    sandbox.refuses(
        "render song.mid -o out.wav --format f32",
        1,
        "could last 4:00:30, and a WAV file of this rate and format holds 3:06:25",
    );
    assert_untouched(&sandbox);
}

#[test]
fn clipping_is_reported() {
    let sandbox = studio(0.2);
    let loud = "render song.mid -o out.wav -p init-sine --set amp.level=24 --set master.level=12";
    sandbox.ouro(&format!("{loud} --set master.limiter=off")).assert_says("samples clipped, by up to");
    assert_eq!(sandbox.ouro(&format!("{loud} --set master.limiter=on")).messages, "");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = studio(60.0);
    for arguments in ["render song.mid -o -", "params", "presets --csv", "notes", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(OURO, arguments).stdout(writer).output().unwrap();
        assert_eq!(expect(0, output).messages, "", "{arguments}");
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    expect(1, sandbox.command(OURO, "notes missing.mid").stderr(writer).output().unwrap());
}

#[test]
fn standard_output_gets_the_samples_of_the_file() {
    let sandbox = studio(0.2);
    sandbox.ouro("render song.mid -o out.wav -p init");
    let mut child =
        sandbox.command(OURO, "render song.mid -o - -p init").stdout(Stdio::piped()).spawn().unwrap();
    let mut streamed = Vec::new();
    child.stdout.take().unwrap().read_to_end(&mut streamed).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(streamed[44..] == sandbox.read("out.wav")[44..]);
}

#[test]
fn paths_may_have_spaces_and_any_letters() {
    let sandbox = studio(0.1);
    let [song, preset, output] = ["Mé songs/étude №1.mid", "Звуки/琴 koto.toml", "Mé songs/ταινία 1.wav"];
    sandbox.write(song, sandbox.read("song.mid"));
    sandbox.write(preset, sandbox.ouro("presets --show koto").out);
    expect(0, sandbox.command(OURO, "render").args([song, "-p", preset, "-o", output]).output().unwrap());
    sandbox.ouro("render song.mid -p koto -o out.wav");
    assert!(sandbox.read(output) == sandbox.read("out.wav"));
}

/// Audio editors open a file so that it can be read, or also written, but not replaced.
#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_left_whole() {
    use std::os::windows::fs::OpenOptionsExt;
    const READING: u32 = 1;
    const WRITING: u32 = 2;
    let sandbox = studio(0.1);
    let hold = |sharing| {
        std::fs::File::options().read(true).share_mode(sharing).open(sandbox.path("out.wav")).unwrap()
    };
    let held = hold(READING);
    sandbox.refuses("render song.mid -o out.wav", 1, "cannot write out.wav");
    assert_untouched(&sandbox);
    drop(held);

    let held = hold(READING | WRITING);
    sandbox.refuses("render song.mid -o out.wav", 1, "the new file is out (2).wav");
    assert_eq!(sandbox.read("out.wav"), b"the last take");
    drop(held);
    sandbox.ouro("render song.mid -o out.wav");
    assert!(sandbox.read("out.wav") == sandbox.read("out (2).wav"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_render_leaves_the_old_file_and_nothing_else() {
    use crate::sandbox::{Background, wait_until};
    let sandbox = studio(4.0 * 3600.0);
    let mut render =
        Background::start(sandbox.command(OURO, "render song.mid -o out.wav -p init-sine --block-size 1"));
    wait_until("the render to start", || sandbox.files().len() > 3);
    render.signal("TERM");
    render.expect(130).assert_says("interrupted");
    assert_untouched(&sandbox);
}

#[cfg(unix)]
#[test]
fn a_render_under_nohup_outlives_a_hangup_and_still_tidies_up_when_stopped() {
    use crate::sandbox::{Background, wait_until};
    for signal in ["TERM", "INT"] {
        let sandbox = studio(4.0 * 3600.0);
        let mut nohup = sandbox.command("sh", "-c");
        nohup.args([
            "trap '' HUP INT; exec \"$0\" render song.mid -o out.wav -p init-sine --block-size 1",
            OURO,
        ]);
        let mut render = Background::start(nohup);
        wait_until("the render to start", || sandbox.files().len() > 3);
        let draft = sandbox.path(&sandbox.files()[0]);
        let written = || draft.metadata().expect("the render goes on").len();
        render.signal("HUP");
        let at_the_hangup = written();
        wait_until("more samples", || written() > at_the_hangup + 2_000_000);
        render.signal(signal);
        render.expect(130).assert_says("interrupted");
        assert_untouched(&sandbox);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let sandbox = studio(5.0);
    let mut limited = sandbox.command("sh", "-c");
    limited.args(["trap '' XFSZ; ulimit -f 100; exec \"$0\" render song.mid -o out.wav", OURO]);
    expect(1, limited.output().unwrap()).assert_says("cannot write out.wav: File too large");
    assert_untouched(&sandbox);

    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    expect(1, sandbox.command(OURO, "notes").stdout(full).output().unwrap()).assert_says("No space left");
}

#[cfg(target_os = "linux")]
#[test]
fn a_render_larger_than_its_memory_limit_succeeds() {
    let sandbox = studio(0.1);
    sandbox.song(&[on(0.0, 57, 90), off(0.1, 57)], 600.0);
    // 230 MB of samples in 64 MB of data.
    let mut limited = sandbox.command("sh", "-c");
    limited
        .args(["ulimit -d 64000; \"$0\" render song.mid -o - -p init --format f32 --tail 0 | wc -c", OURO]);
    assert_eq!(expect(0, limited.output().unwrap()).out.trim(), (58 + 600 * 48_000 * 8).to_string());
}
