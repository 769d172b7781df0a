//! Shows where a run of `ouro` spends its time, on Linux.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{cargo, packages};

/// The older scheme of symbols leaves out type arguments, so every kernel would be called `vectorize_avx2`.
const FULL_NAMES: &str = "-C symbol-mangling-version=v0";

/// What a kernel's symbol has around the words that matter.
const NOISE: [&str; 6] = [
    "fearless_simd::generated::simd_types::",
    "fearless_simd::generated::",
    "ouro::dsp::simd::cpu::",
    "ouro::",
    "::{closure#0}",
    ", ()",
];

/// `arguments` are those of `ouro`.
pub fn run(arguments: &[String]) -> Result<()> {
    if !packages::has_program("perf") {
        packages::ensure(&["linux-perf"])?;
    }
    let folder = cargo::target_directory()?.join("profile");
    let build = ["build", "--release", "--no-default-features", "--bin", "ouro", "--target-dir"];
    cargo::execute(cargo::command(&build).arg(&folder).env("RUSTFLAGS", FULL_NAMES))?;
    let (samples, ouro) = (folder.join("perf.data"), folder.join("release/ouro"));
    let mut record = cargo::tidied(Command::new("perf"));
    cargo::execute(record.args(["record", "--quiet", "--output"]).arg(&samples).arg(ouro).args(arguments))?;
    let report =
        ["report", "--stdio", "--quiet", "--no-demangle", "--sort=symbol", "--percent-limit=0.5", "--input"];
    let lines =
        cargo::output(Command::new("perf").args(report).arg(&samples)).context("perf gave no report")?;
    for words in lines.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
        if let [share, _, symbol, ..] = words[..] {
            println!("{share:>7}  {}", readable(symbol));
        }
    }
    Ok(())
}

fn readable(symbol: &str) -> String {
    let name = format!("{:#}", rustc_demangle::demangle(symbol));
    let name = name.rsplit("::vectorize::vectorize_").next().unwrap_or_default().to_owned();
    NOISE.iter().fold(name, |name, noise| name.replace(noise, ""))
}
