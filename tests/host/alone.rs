//! For tests of what a plugin finds in its environment, which is the whole process's.

use std::process::Command;

const VARIABLE: &str = "OURO_TEST_IS_ALONE";

/// Whether this is the process that [`run`] started.
pub fn is_alone() -> bool {
    std::env::var_os(VARIABLE).is_some()
}

/// Runs the present test again through `command`, which is this program. It must pass, and nothing
/// may panic in it: the plugin would hide that from its host.
pub fn run(mut command: Command) {
    let test = std::thread::current().name().unwrap().to_owned();
    let output = command.env(VARIABLE, "1").args(["--exact", "--nocapture", &test]).output().unwrap();
    let report =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned()).concat();
    println!("{report}");
    assert!(output.status.success() && report.contains("1 passed"), "{}", output.status);
    assert!(!report.contains("panicked"));
}

pub fn this_program() -> Command {
    Command::new(std::env::current_exe().unwrap())
}
