//! Ouro as an MTS-ESP client, under a master that the test plays.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::alone;
use crate::clap::{Cue, Host};
use crate::sound::{EVERYTHING, RATE, SINE};
use crate::support::hertz;

const LIBRARY: &str = "OURO_MTS_LIBRARY";
/// Names the master where the tests cannot run a compiler, as under Wine.
const PREBUILT: &str = "OURO_TEST_MTS_MASTER";
const GENERAL: usize = 16;

/// As in `mts_library`.
#[repr(C)]
struct Master {
    clients: i32,
    is_present: bool,
    tables: [[f64; 128]; 17],
    filtered: [[bool; 128]; 17],
    has_table: [bool; 16],
}

fn master<T>(work: impl FnOnce(&mut Master) -> T) -> T {
    // SAFETY: the library has this symbol and stays loaded, and the plugin runs on this thread.
    unsafe {
        let library = std::mem::ManuallyDrop::new(
            libloading::Library::new(std::env::var_os(LIBRARY).unwrap()).unwrap(),
        );
        work(&mut **library.get::<*mut Master>(b"MASTER\0").unwrap())
    }
}

fn build_master(folder: &Path) -> PathBuf {
    let library = folder.join(libloading::library_filename("master"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/host/mts_library/lib.rs");
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    assert!(
        rustc
            .args(["--edition=2024", "--crate-type=cdylib", source, "-o"])
            .arg(&library)
            .status()
            .unwrap()
            .success()
    );
    library
}

#[test]
fn a_master_tunes_retunes_and_filters_notes() {
    if !alone::is_alone() {
        let folder = tempfile::tempdir().unwrap();
        let library = std::env::var_os(PREBUILT).map_or_else(|| build_master(folder.path()), Into::into);
        let mut again = alone::this_program();
        again.env(LIBRARY, library);
        return alone::run(again);
    }
    let mut host = Host::playing(SINE);
    assert_eq!(master(|master| master.clients), 1);
    let hear =
        |host: &mut Host, cues: &[(usize, Cue)], hertz| host.play(RATE / 2, cues).assert_partial(hertz, RATE);
    hear(&mut host, &[(0, Cue::On(69, 1))], 440.0);

    // Nineteen to the octave, from A at 432 Hz. It reaches the note that is held.
    let nineteen = std::array::from_fn(|key| 432.0 * ((key as f64 - 69.0) / 19.0).exp2());
    master(|master| (master.is_present, master.tables[GENERAL]) = (true, nineteen));
    hear(&mut host, &[], 432.0);
    hear(&mut host, &[(0, Cue::On(88, 2))], 864.0);
    master(|master| master.tables[GENERAL][88] = 900.0);
    hear(&mut host, &[], 900.0);

    host.reset();
    host.ended.clear();
    master(|master| master.filtered[GENERAL][70] = true);
    assert_eq!(host.play(2000, &[(0, Cue::On(70, 3))]).peak(), 0.0);
    assert!(host.ended.contains(&3));

    // A channel's own table counts, but not in an MPE zone.
    master(|master| (master.has_table[2], master.tables[2]) = (true, [500.0; 128]));
    let note = [(0, Cue::Midi([0x92, 69, 100]))];
    hear(&mut host, &note, 500.0);
    hear(&mut Host::playing(&format!("{SINE}\n[voice]\nmpe = 'lower'")), &note, 432.0);

    // A scale in the patch comes first: its key 60 is at 250 Hz, and the matrix adds 25 cents.
    hear(&mut Host::playing(EVERYTHING), &[(0, Cue::On(60, 1))], 250.0 * hertz(69.25) / 440.0);

    master(|master| master.is_present = false);
    hear(&mut host, &[], 440.0);
    drop(host);
    assert_eq!(master(|master| master.clients), 0);
}
