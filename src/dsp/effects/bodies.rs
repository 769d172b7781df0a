//! The resonances of each kind of body.

use crate::dsp::simd::LANES;

/// The resonances of a body at its natural size. Their gains are scaled to leave a chord about as loud as it came.
#[derive(Debug, PartialEq)]
pub(crate) struct Build {
    /// The gain between and beyond the modes.
    pub(super) direct: f32,
    /// Each mode's hertz, Q and peak gain, lowest first. A mode with a negative gain radiates in antiphase.
    /// The first mode takes away the bass that a body is too small to radiate.
    pub(super) modes: [(f32, f32, f32); LANES],
}

impl Build {
    /// The body's gain at `hertz`, as a ratio. It is that of the analogue resonators which the filters follow.
    pub fn gain(&self, size: f32, mix: f32, hertz: f32) -> f32 {
        use crate::dsp::portable::Portable;

        let (re, im) = self.modes.iter().fold((self.direct, 0.0), |(re, im), (centre, q, gain)| {
            let detuning = q * (hertz * size / centre - centre / (hertz * size));
            let part = gain / (1.0 + detuning * detuning);
            (re + part, im - part * detuning)
        });
        (1.0 - mix + mix * re).portable_hypot(mix * im)
    }
}

#[rustfmt::skip]
impl Build {
    /// A guitar, fitted to the harmonics of the FreePats project's Spanish classical guitar: the air near 110
    /// Hz, the top near 220, and a sharp fall past 500.
    pub const GUITAR: Self = Self { direct: 0.12, modes: [
        (102.0, 2.8, -0.63), (116.0, 8.6, 0.66), (151.0, 4.7, 0.8), (221.0, 4.1, 1.92),
        (248.0, 3.8, 0.62), (415.0, 4.1, 0.77), (509.0, 9.6, -0.76), (793.0, 14.0, 0.46),
        (1331.0, 6.1, 0.22), (1695.0, 16.0, 0.18), (2003.0, 15.0, 0.29), (2342.0, 11.0, 0.36),
        (2761.0, 11.0, 0.39), (3552.0, 2.9, 0.14), (4489.0, 5.1, -0.23), (12900.0, 0.9, -0.05),
    ] };

    /// A long, light soundboard: close modes through the middle, and a soft top.
    pub const HARP: Self = Self { direct: 0.5, modes: [
        (30.0, 0.6, -0.3), (88.0, 8.0, 0.5), (131.0, 12.0, 0.7), (168.0, 14.0, 1.1),
        (204.0, 14.0, 0.9), (262.0, 12.0, 0.9), (322.0, 13.0, 0.8), (395.0, 12.0, 0.8),
        (478.0, 11.0, 0.7), (590.0, 11.0, 0.7), (735.0, 10.0, 0.6), (930.0, 9.0, 0.5),
        (1210.0, 8.0, 0.45), (1620.0, 7.0, 0.35), (2300.0, 5.0, 0.2), (7000.0, 0.7, -0.25),
    ] };

    /// A long hollow plank: the nearly harmonic modes of its air column, and a nasal middle.
    pub const KOTO: Self = Self { direct: 0.5, modes: [
        (60.0, 0.6, -0.4), (86.0, 16.0, 0.6), (101.0, 18.0, 0.7), (183.0, 20.0, 0.9),
        (274.0, 22.0, 0.9), (366.0, 20.0, 1.1), (452.0, 20.0, 1.0), (551.0, 18.0, 1.2),
        (690.0, 16.0, 1.0), (860.0, 14.0, 1.3), (1090.0, 12.0, 1.4), (1420.0, 11.0, 1.1),
        (1850.0, 10.0, 0.9), (2500.0, 9.0, 0.9), (3400.0, 8.0, 0.6), (4700.0, 6.0, 0.4),
    ] };

    /// A small wooden box, as of a fiddle: little bass, strong middle modes and a hill at 2.5 kHz.
    pub const BOX: Self = Self { direct: 0.45, modes: [
        (70.0, 0.55, -0.35), (275.0, 12.0, 1.6), (405.0, 20.0, 0.6), (462.0, 18.0, 1.4),
        (545.0, 18.0, 1.6), (660.0, 16.0, 0.5), (810.0, 16.0, 0.9), (980.0, 15.0, 1.0),
        (1170.0, 15.0, 0.7), (1400.0, 5.0, -0.2), (1850.0, 14.0, 0.8), (2200.0, 12.0, 1.2),
        (2600.0, 12.0, 1.3), (3100.0, 11.0, 1.0), (3800.0, 9.0, 0.6), (9000.0, 0.7, -0.3),
    ] };
}
