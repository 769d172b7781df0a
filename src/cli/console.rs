//! The terminal: results, messages and Ctrl-C. None of it panics when a pipe closes.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::Error;

/// The exit status that shells give a command stopped by Ctrl-C.
pub(super) const INTERRUPTED: u8 = 130;

const TIME_TO_TIDY_UP: Duration = Duration::from_secs(8);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Standard output, which remembers whether its reader has gone.
pub(super) struct Results {
    out: BufWriter<Stdout>,
    is_closed: bool,
}

impl Results {
    pub fn new() -> Self {
        Self { out: BufWriter::new(io::stdout()), is_closed: false }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }
}

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect_err(|error| self.is_closed |= error.kind() == ErrorKind::BrokenPipe)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().inspect_err(|error| self.is_closed |= error.kind() == ErrorKind::BrokenPipe)
    }
}

pub(super) fn write_failure(error: impl Display) -> Error {
    Error::new(format!("cannot write the output: {error}"))
}

/// Prints a line to standard error. Text from a file cannot steer the terminal through it.
pub(super) fn say(message: impl Display) {
    let message = message.to_string().replace(|letter: char| letter.is_control() && letter != '\n', " ");
    let _ = writeln!(io::stderr(), "{message}");
}

pub(super) fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Minutes and seconds, with hours if there are any.
pub(super) fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ ..3600 => format!("{}:{:02}", whole / 60, whole % 60),
        whole => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
    }
}

/// Makes Ctrl-C or a request to terminate set [`is_interrupted`].
///
/// If the caller had a signal ignored, as `nohup` does, all are left as they are.
pub(super) fn catch_interrupts() {
    // Without the handler a signal simply ends the process, which harms no file either.
    let _ = ctrlc::try_set_handler(interrupt);
}

/// Sets [`is_interrupted`], and ends the process if it is stuck, as on a full pipe or a hung device.
pub(super) fn interrupt() {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    std::thread::sleep(TIME_TO_TIDY_UP);
    std::process::exit(INTERRUPTED.into());
}

pub(super) fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}
