//! The terminal: results and messages. None of it panics when a pipe closes.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Stdout, Write};

use crate::Error;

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

/// Does `work`, and prints its warnings whether or not it then fails.
pub(super) fn warning_of<T>(work: impl FnOnce(&mut Vec<Error>) -> T) -> T {
    let mut warnings = Vec::new();
    let outcome = work(&mut warnings);
    warnings.iter().for_each(warn);
    outcome
}

/// Minutes and seconds, with hours if there are any.
pub(super) fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ ..3600 => format!("{}:{:02}", whole / 60, whole % 60),
        whole => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
    }
}
