//! A guitar amplifier and its cabinet.
//!
//! ```text
//! y = cabinet(level · (f(drive · high_pass(x) + bias) − f(bias))),  f(u) = u/√(1 + u²)
//! ```
//!
//! `f` runs at eight times the sample rate, and gives its mean between two samples, after Parker, Zavalishin and
//! Le Bivic (2016). That mean is `(u + v)/(√(1 + u²) + √(1 + v²))`.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::glide::{Glide, progress};
use super::sections::{self, Cascade, Section};
use super::stage::{Block, Effect};
use crate::dsp::simd::{Cpu, Kernel, TICK, Vector, along_time};

/// The oversampling factor, and the length of the resampling filter in samples at the low rate.
const FACTOR: usize = 8;
const TAPS: usize = 16;

/// The delay of upsampling and downsampling together, in samples at the low rate.
const LATENCY: usize = TAPS - 1;

/// Where the resampling filter has half its gain, in cycles a sample at the low rate.
const CUTOFF: f64 = 0.42;

/// An input of this size comes out as loud as it went in, at any drive.
const USUAL_LEVEL: f32 = 0.15;

/// The offset that is added before clipping when the bias is 1.
const BIAS: f32 = 0.8;

/// The resampling filter: a sinc under a Blackman window, with a row for each sample at the low rate. Its
/// taps add up to `FACTOR`.
static LOW_PASS: LazyLock<[[f32; FACTOR]; TAPS]> = LazyLock::new(|| {
    let tap = |index: usize| {
        let time = (index as f64 + 0.5) / FACTOR as f64 - TAPS as f64 / 2.0;
        let turn = 2.0 * PI * time / TAPS as f64;
        (2.0 * PI * CUTOFF * time).sin() / (PI * time) * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos())
    };
    std::array::from_fn(|row| std::array::from_fn(|phase| tap(FACTOR * row + phase) as f32))
});

/// A loudspeaker's response, and the low cut of the amplifier that drives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Speaker {
    /// The input's low cut, without which a low note would drown the others.
    tight_hertz: f32,
    /// The cone's resonance as hertz and Q. `dip` and `presence` are hertz and dB, and the treble ends at `top_hertz`.
    resonance: (f32, f32),
    dip: (f32, f32),
    presence: (f32, f32),
    top_hertz: f32,
}

impl Speaker {
    pub const COMBO: Self = Self {
        tight_hertz: 90.0,
        resonance: (85.0, 0.8),
        dip: (500.0, -3.0),
        presence: (2400.0, 5.0),
        top_hertz: 5200.0,
    };
    pub const STACK: Self = Self {
        tight_hertz: 220.0,
        resonance: (95.0, 1.4),
        dip: (650.0, -6.0),
        presence: (2900.0, 6.0),
        top_hertz: 4800.0,
    };
    pub const BASS: Self = Self {
        tight_hertz: 15.0,
        resonance: (42.0, 0.9),
        dip: (400.0, -3.0),
        presence: (1600.0, 3.0),
        top_hertz: 3600.0,
    };
    pub const NONE: Self = Self {
        tight_hertz: 10.0,
        resonance: (15.0, 0.7),
        dip: (500.0, 0.0),
        presence: (2400.0, 0.0),
        top_hertz: 30_000.0,
    };

    /// The speaker's filters, with a treble shelf of `tone` dB.
    pub fn sections(self, tone: f32) -> [Section; 6] {
        [
            Section::high_pass(self.resonance.0, self.resonance.1),
            Section::peak(self.dip.0, 1.6, self.dip.1),
            Section::peak(self.presence.0, 1.3, self.presence.1),
            Section::high_shelf(1500.0, tone),
            Section::low_pass(self.top_hertz, 0.54),
            Section::low_pass(self.top_hertz, 1.3),
        ]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct AmplifierSettings {
    speaker: Speaker,
    sections: [Section; 6],
    drive: f32,
    offset: f32,
    /// The gain of the sound that bypasses the amplifier. `wet` is the gain of the amplified sound.
    dry: f32,
    wet: f32,
}

/// The mean of the clipping curve `u/√(1 + u²)` between two inputs.
#[inline(always)]
fn clipped(from: f32, to: f32) -> f32 {
    (from + to) / ((1.0 + from * from).sqrt() + (1.0 + to * to).sqrt())
}

impl AmplifierSettings {
    /// `drive` and `level` are gains, `tone` is in dB, and `bias` and `mix` are 0 to 1.
    pub fn new(speaker: Speaker, [drive, bias, tone, level, mix]: [f32; 5]) -> Self {
        let mut new = Self {
            speaker,
            sections: speaker.sections(tone),
            drive,
            offset: BIAS * bias,
            dry: 1.0 - mix,
            wet: 1.0,
        };
        new.wet = mix * level * 2.0 * USUAL_LEVEL / (new.transfer(USUAL_LEVEL) - new.transfer(-USUAL_LEVEL));
        new
    }

    /// The most that a sound too faint to be clipped is raised by, leaving out the cabinet.
    pub fn faint_gain(&self) -> f32 {
        self.dry + self.wet * self.drive
    }

    /// These settings without their level and mix, for drawing the clipping curve.
    pub fn wholly_wet(self) -> Self {
        Self { dry: 0.0, wet: 1.0, ..self }
    }

    /// The output for a constant `input`, leaving out the low cut and the cabinet.
    pub fn transfer(&self, input: f32) -> f32 {
        let driven = self.drive * input + self.offset;
        self.wet * (clipped(driven, driven) - clipped(self.offset, self.offset))
    }
}

/// The past samples that the buffers keep: one more than the filter needs, as the clipper looks one back.
const PAST: usize = TAPS;

/// A buffer of `PAST` samples and then those of the block.
type Row = [f32; PAST + TICK];

/// One channel's state.
#[derive(Clone)]
#[repr(align(64))]
struct Channel {
    dry: Row,
    driven: Row,
    /// What each row of the filter makes of the clipper's output. The output is the sum of these, each with its delay.
    shares: [Row; TAPS],
}

impl Channel {
    const SILENT: Self =
        Self { dry: [0.0; PAST + TICK], driven: [0.0; PAST + TICK], shares: [[0.0; PAST + TICK]; TAPS] };
}

/// Clips the new samples of a channel's `driven` into `output`. Its lanes are consecutive samples at the low rate, so
/// each phase of the high rate is a vector.
struct Distort<'a> {
    channel: &'a mut Channel,
    taps: &'a [[f32; FACTOR]; TAPS],
    offset: Glide,
    /// Where the samples start in the tick, and how many there are.
    start: usize,
    length: usize,
    output: &'a mut [f32; TICK],
}

impl Kernel for Distort<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let (Channel { driven, shares, .. }, length) = (&mut *self.channel, self.length.min(TICK));
        for time in (0..TICK).step_by(V::WIDTH).take_while(|&time| time < length) {
            let offset = self.offset.across(V::read(simd, progress(self.start + time)));
            // The first is the last phase of the sample before.
            let mut raised = [offset; FACTOR + 1];
            for (ago, row) in self.taps.iter().enumerate() {
                let [x, before] = [
                    V::read(simd, &driven[PAST + time - ago..]),
                    V::read(simd, &driven[PAST + time - ago - 1..]),
                ];
                raised[0] = before.mul_add(x.with(row[FACTOR - 1]), raised[0]);
                for phase in 0..FACTOR {
                    raised[phase + 1] = x.mul_add(x.with(row[phase]), raised[phase + 1]);
                }
            }
            let (mut roots, mut shaped, one) = (raised, [offset; FACTOR], offset.with(1.0));
            for root in &mut roots {
                *root = root.mul_add(*root, one).sqrt();
            }
            let rest = offset / offset.mul_add(offset, one).sqrt();
            for phase in 0..FACTOR {
                shaped[phase] =
                    (raised[phase] + raised[phase + 1]) / (roots[phase] + roots[phase + 1]) - rest;
            }
            for (share, row) in shares.iter_mut().zip(self.taps) {
                let mut sum = shaped[0] * row[0];
                for phase in 1..FACTOR {
                    sum = shaped[phase].mul_add(sum.with(row[phase]), sum);
                }
                sum.write(&mut share[PAST + time..]);
            }
        }
        for time in (0..TICK).step_by(V::WIDTH).take_while(|&time| time < length) {
            let mut sum = V::splat(simd, 0.0);
            for (row, share) in shares.iter().enumerate() {
                sum += V::read(simd, &share[PAST - LATENCY + row + time..]);
            }
            (sum * (1.0 / FACTOR as f32)).write(&mut self.output[time..]);
        }
        for row in shares.iter_mut().chain([driven]) {
            row.copy_within(length..length + PAST, 0);
        }
    }
}

pub(crate) struct Amplifier {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    taps: &'static [[f32; FACTOR]; TAPS],
    speaker: Speaker,
    drive: Glide,
    offset: Glide,
    dry: Glide,
    wet: Glide,
    /// What the input's low cut takes out of each channel.
    bass: [f32; 2],
    channels: Box<[Channel; 2]>,
    cabinet: Cascade<6>,
}

impl Effect for Amplifier {
    type Settings = AmplifierSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let (drive, offset, dry, wet) = Default::default();
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            taps: &LOW_PASS,
            speaker: Speaker::NONE,
            drive,
            offset,
            dry,
            wet,
            bass: [0.0; 2],
            channels: Box::new([Channel::SILENT; 2]),
            cabinet: Cascade::new(sample_rate, cpu),
        }
    }

    /// The amplifier mixes in the dry sound itself, delayed to match its latency, so the stage adds none.
    fn gains(_: f32) -> [f32; 2] {
        [0.0, 1.0]
    }

    fn can_reach(&self, settings: &AmplifierSettings) -> bool {
        self.speaker == settings.speaker
    }

    fn tick(&mut self, settings: &AmplifierSettings, jump: bool) {
        if jump {
            self.speaker = settings.speaker;
        }
        self.drive.approach(settings.drive, self.pace, jump);
        self.offset.approach(settings.offset, self.pace, jump);
        self.dry.approach(settings.dry, self.pace, jump);
        self.wet.approach(settings.wet, self.pace, jump);
        if self.can_reach(settings) {
            self.cabinet.tick(&settings.sections, jump);
        }
    }

    fn process(&mut self, block: &mut Block) {
        let (length, start) = (block.len, block.offset);
        let corner = std::f32::consts::TAU * self.speaker.tight_hertz / self.sample_rate;
        let ([left, right], [left_driven, right_driven]) =
            (&block.channels, self.channels.each_mut().map(|channel| &mut channel.driven[PAST..]));
        let (mut bass, rate) = (self.bass, corner / (1.0 + corner));
        for time in 0..length.min(TICK) {
            (left_driven[time], right_driven[time]) = (left[time] - bass[0], right[time] - bass[1]);
            bass = [bass[0] + rate * left_driven[time], bass[1] + rate * right_driven[time]];
        }
        self.bass = bass;
        for (channel, output) in self.channels.iter_mut().zip(&mut block.channels) {
            channel.dry[PAST..].copy_from_slice(output);
            self.drive.times(1.0 - rate).scale(start, &mut channel.driven[PAST..][..length]);
            along_time(
                self.cpu,
                &mut Distort { channel, taps: self.taps, offset: self.offset, start, length, output },
            );
            self.wet.scale(start, output);
        }
        self.cabinet.process(block);
        for (channel, samples) in self.channels.iter_mut().zip(&mut block.channels) {
            self.dry.add(start, &channel.dry[PAST - LATENCY..], samples);
            channel.dry.copy_within(length..length + PAST, 0);
        }
    }

    fn clear(&mut self) {
        (self.bass, *self.channels) = ([0.0; 2], [Channel::SILENT; 2]);
        self.cabinet.clear();
    }

    fn gap_seconds(_: &AmplifierSettings) -> f32 {
        sections::GAP_SECONDS
    }

    /// Only the filters ring: the drive makes a faint tail louder, but not longer.
    fn ring_seconds(settings: &AmplifierSettings) -> f32 {
        sections::ring_seconds(&settings.sections) + 3.0 / settings.speaker.tight_hertz
    }
}
