//! Runs the benchmarks.

pub fn run(arguments: &[String]) -> anyhow::Result<()> {
    crate::packages::ensure_player()?;
    crate::cargo::execute(crate::cargo::command(&["bench"]).args(arguments))
}
