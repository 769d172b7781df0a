//! A switch that makes the faults which Ouro outlives fatal, so that no test can pass over one.

use std::sync::LazyLock;

/// `.cargo/config.toml` sets it for all that cargo runs.
pub(crate) const VARIABLE: &str = "OURO_STRICT";

/// Reading the environment allocates, so the first call is not for the audio thread.
pub(crate) fn is_on() -> bool {
    static IS_ON: LazyLock<bool> =
        LazyLock::new(|| cfg!(fuzzing) || std::env::var_os(VARIABLE).is_some_and(|value| value == "1"));
    *IS_ON
}

/// The outcome of work that may have panicked. If it did and the switch is on, the process ends.
pub(crate) fn outlive<T>(outcome: std::thread::Result<T>) -> Option<T> {
    use std::io::Write;
    if let Err(panic) = &outcome
        && is_on()
    {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        // A test harness holds back what `eprintln!` prints, and would lose it.
        let _ = writeln!(std::io::stderr(), "{VARIABLE}: a panic was caught: {}", text.unwrap_or_default());
        std::process::abort();
    }
    outcome.ok()
}
