//! Running cargo and other programs, in the workspace's root.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub fn program() -> OsString {
    std::env::var_os("CARGO").unwrap_or("cargo".into())
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = tidied(Command::new(program()));
    command.args(arguments);
    command
}

/// Leaves out the variables that describe xtask, as build scripts that watch them would run again,
/// and the switch that is for tests, which cargo sets anew for those.
pub fn tidied(mut command: Command) -> Command {
    command.env_remove("OURO_STRICT");
    for (name, _) in std::env::vars_os() {
        if name
            .to_str()
            .is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
        {
            command.env_remove(name);
        }
    }
    command
}

pub fn run(arguments: &[&str]) -> Result<()> {
    execute(&mut command(arguments))
}

/// Shows a command, runs it, and fails if it does.
pub fn execute(command: &mut Command) -> Result<()> {
    let program = PathBuf::from(command.get_program());
    let words = program.file_stem().into_iter().chain(command.get_args()).map(|word| word.to_string_lossy());
    let shown = words.collect::<Vec<_>>().join(" ");
    eprintln!("$ {shown}");
    let status = command.status().with_context(|| format!("cannot run `{shown}`"))?;
    ensure!(status.success(), "`{shown}` failed ({status})");
    Ok(())
}

/// What a command prints, if it runs and succeeds.
pub fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn target_directory() -> Result<PathBuf> {
    Ok(metadata()?.target_directory.into())
}

pub fn version() -> Result<String> {
    Ok(metadata()?.root_package().context("there is no root package")?.version.to_string())
}

fn metadata() -> Result<cargo_metadata::Metadata> {
    cargo_metadata::MetadataCommand::new().no_deps().exec().context("cargo metadata failed")
}
