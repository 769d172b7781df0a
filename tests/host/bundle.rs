//! The files that `cargo xtask bundle` makes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::clap::{Cue, Host};
use crate::sound::{EVERYTHING, PHRASE_LENGTH, RATE, phrase, rendered};
use crate::state::holding;

/// The folder in `OURO_BUNDLES`, or else fresh bundles.
static BUNDLES: LazyLock<PathBuf> = LazyLock::new(|| {
    std::env::var_os("OURO_BUNDLES").map(PathBuf::from).unwrap_or_else(|| {
        assert!(Command::new(env!("CARGO")).args(["xtask", "bundle"]).status().unwrap().success());
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled")
    })
});

#[test]
fn the_built_clap_gives_the_samples_of_render() {
    let mut host = Host::from_file(&BUNDLES.join("Ouro.clap"));
    host.activate(RATE);
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(None));
    // The phrase pans this channel, and a restart keeps that.
    host.play(64, &[(0, Cue::Midi([0xb1, 10, 64]))]);
    assert!(host.load(&holding(EVERYTHING)));
    host.activate(RATE);
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(Some(EVERYTHING)));
}

#[test]
#[cfg(target_os = "linux")]
fn the_plugins_link_neither_alsa_nor_jack() {
    let vst3 = format!("Ouro.vst3/Contents/{}-linux/Ouro.so", std::env::consts::ARCH);
    for library in ["Ouro.clap", &vst3] {
        // The names of libraries that are opened at run time are in the file as well.
        let bytes = std::fs::read(BUNDLES.join(library)).unwrap();
        let names = |name: &str| bytes.windows(name.len()).any(|window| window == name.as_bytes());
        assert!(names("libc.so"));
        assert!(!names("libasound") && !names("libjack"), "{library} needs an audio server's library");
    }
}
