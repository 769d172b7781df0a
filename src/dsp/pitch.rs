//! Equal temperament, with keys numbered as in MIDI.

pub(crate) const A4_KEY: f64 = 69.0;
pub(crate) const A4_HERTZ: f64 = 440.0;

pub(crate) fn hertz(key: f64) -> f64 {
    A4_HERTZ * ((key - A4_KEY) / 12.0).exp2()
}

pub(crate) fn key(hertz: f64) -> f64 {
    A4_KEY + 12.0 * (hertz / A4_HERTZ).log2()
}
