//! The values that a host reads from the MIDI parameters, and how its echoes of them are told from real
//! messages.
//!
//! Some hosts read every parameter and send it back. No value would be harmless: breath at 0 silences a
//! bow, and any value of CC 123 ends all notes. So each parameter reads slightly off its last value,
//! where no MIDI message can fall, and such a marked value is ignored when it comes back.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::midi::Control;

/// The offset that marks a value. It is too small to show, but survives a host that stores values as `f32`.
const HAIR: f64 = 1e-6;

pub(super) struct Echoes(Box<[Reading]>);

/// One MIDI parameter's values, as the bits of an `f64`.
#[derive(Default)]
struct Reading {
    /// The value that the host reads: `marked`, unless the host has since set another on the controller.
    shown: AtomicU64,
    /// The last value that the processor got, offset by [`HAIR`].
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

    /// Records a value that the host has set on the controller. The processor gets it separately.
    pub fn show(&self, control: Control, value: f64) {
        if (value - self.reading(control)).abs() > 2.0 * HAIR {
            self.0[control.index()].shown.store(value.clamp(0.0, 1.0).to_bits(), Relaxed);
        }
    }

    /// Records a value that the processor has been given.
    pub fn hear(&self, control: Control, value: f64) {
        let Reading { shown, marked: mark } = &self.0[control.index()];
        [shown, mark].into_iter().for_each(|bits| bits.store(marked(value).to_bits(), Relaxed));
    }

    /// Whether `value` is a reading that the host has sent back. For a command any marked value counts, as a
    /// project may have stored it from an earlier instance.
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
