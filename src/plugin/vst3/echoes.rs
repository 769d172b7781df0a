//! What the MIDI parameters read as, and telling a host's echo of that from a message.
//!
//! Some hosts read every parameter and send it back. No value would be harmless: breath at 0 silences a
//! bow, and any value of CC 123 ends all notes. So each reads a hair away from the last value that it had,
//! where no MIDI message lies, and a value there is known for an echo.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::midi::Control;

/// Far too little to show, yet enough to outlast a host that keeps values in single precision.
const HAIR: f64 = 1e-6;

pub(super) struct Echoes(Box<[Reading]>);

/// The bits of what the host last showed the controller, or else of the processor's marked value; and of that.
#[derive(Default)]
struct Reading {
    shown: AtomicU64,
    marked: AtomicU64,
}

fn marked(value: f64) -> f64 {
    value.clamp(0.0, 1.0) + HAIR.copysign(0.5 - value)
}

impl Echoes {
    pub fn new() -> Self {
        let echoes = Self((0..Control::COUNT).map(|_| Reading::default()).collect());
        (0..).map_while(Control::nth).for_each(|control| echoes.hear(control, control.at_rest()));
        echoes
    }

    pub fn reading(&self, control: Control) -> f64 {
        f64::from_bits(self.0[control.index()].shown.load(Relaxed))
    }

    /// Takes a value that the host has given the controller, and will give the processor or already has.
    pub fn show(&self, control: Control, value: f64) {
        if (value - self.reading(control)).abs() > 2.0 * HAIR {
            self.0[control.index()].shown.store(value.clamp(0.0, 1.0).to_bits(), Relaxed);
        }
    }

    /// Takes a value that the processor has been given.
    pub fn hear(&self, control: Control, value: f64) {
        let Reading { shown, marked: mark } = &self.0[control.index()];
        [shown, mark].into_iter().for_each(|bits| bits.store(marked(value).to_bits(), Relaxed));
    }

    /// A command's reading is an echo even if it was read from an earlier instance, and kept in a project.
    pub fn is_echo(&self, control: Control, value: f64) -> bool {
        let is_at = |mark: f64| (value - mark).abs() < HAIR / 4.0;
        is_at(f64::from_bits(self.0[control.index()].marked.load(Relaxed)))
            || control.is_command()
                && [f64::from(control.data(value)) / control.top(), control.at_rest()]
                    .map(marked)
                    .into_iter()
                    .any(is_at)
    }
}
