//! Stereo samples to the bytes of a WAV file.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{FLOAT, INTEGER, OPEN_ENDED};
use crate::dsp::simd::{Cpu, vectorized};

/// More than any header of ours.
const HEADER_ROOM: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    S16,
    S24,
    F32,
}

impl Format {
    fn frame_bytes(self) -> u16 {
        match self {
            Self::S16 => 4,
            Self::S24 => 6,
            Self::F32 => 8,
        }
    }

    /// The most frames that a WAV file's 32-bit lengths can count.
    pub fn most_frames(self) -> u64 {
        (u64::from(u32::MAX) - HEADER_ROOM) / u64::from(self.frame_bytes())
    }
}

pub(crate) struct Encoder {
    format: Format,
    sample_rate: u32,
    dither: Pcg64Mcg,
    noise: Vec<u64>,
    bytes: Vec<u8>,
    cpu: Cpu,
    /// Of the samples beyond full scale, the largest magnitude and their number.
    pub peak: f32,
    pub overs: u64,
}

impl Encoder {
    pub fn new(format: Format, sample_rate: u32, seed: u64) -> Self {
        Self {
            format,
            sample_rate,
            dither: Pcg64Mcg::seed_from_u64(seed),
            noise: Vec::new(),
            bytes: Vec::new(),
            cpu: Cpu::best(),
            peak: 0.0,
            overs: 0,
        }
    }

    /// The header for this many frames, or for a stream. Both are of one size.
    pub fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let frame_bytes = self.format.frame_bytes();
        let length = |extra: usize, each: u16| {
            let length = frames.and_then(|frames| (frames * u64::from(each) + extra as u64).try_into().ok());
            length.unwrap_or(OPEN_ENDED).to_le_bytes()
        };
        let is_float = self.format == Format::F32;
        let mut chunks = b"WAVEfmt ".to_vec();
        chunks.extend(u32::to_le_bytes(if is_float { 18 } else { 16 }));
        chunks.extend([if is_float { FLOAT } else { INTEGER }, 2].map(u16::to_le_bytes).as_flattened());
        let bytes_a_second = self.sample_rate * u32::from(frame_bytes);
        chunks.extend([self.sample_rate, bytes_a_second].map(u32::to_le_bytes).as_flattened());
        chunks.extend([frame_bytes, 4 * frame_bytes].map(u16::to_le_bytes).as_flattened());
        if is_float {
            // Any format but integers has an extension, here empty, and a count of its frames.
            chunks.extend(b"\0\0fact\x04\0\0\0".iter().chain(&length(0, 1)));
        }
        chunks.extend(b"data".iter().chain(&length(0, frame_bytes)));
        [b"RIFF", &length(chunks.len(), frame_bytes)[..], &chunks].concat()
    }

    /// The bytes of the next frames.
    pub fn encode(&mut self, left: &[f32], right: &[f32]) -> &[u8] {
        vectorized(
            self.cpu,
            #[inline(always)]
            || self.fill(left, right),
        );
        &self.bytes
    }

    #[inline(always)]
    fn fill(&mut self, left: &[f32], right: &[f32]) {
        self.measure(left);
        self.measure(right);
        self.bytes.resize(left.len() * usize::from(self.format.frame_bytes()), 0);
        let frames = left.iter().zip(right);
        match self.format {
            Format::S16 => {
                // The noise comes a number at a time, so it is drawn first and the rest vectorises.
                self.noise.clear();
                self.noise.extend((0..left.len()).map(|_| self.dither.next_u64()));
                for ((bytes, (&left, &right)), &noise) in
                    self.bytes.as_chunks_mut().0.iter_mut().zip(frames).zip(&self.noise)
                {
                    let left = quantise(left, 16, triangular(noise as u32)) as u16;
                    let right = quantise(right, 16, triangular((noise >> 32) as u32)) as u16;
                    *bytes = (u32::from(left) | u32::from(right) << 16).to_le_bytes();
                }
            }
            Format::S24 => {
                for (bytes, (&left, &right)) in self.bytes.as_chunks_mut::<6>().0.iter_mut().zip(frames) {
                    let [left, right] =
                        [left, right].map(|sample| u64::from(quantise(sample, 24, 0.0) & 0xff_ffff));
                    bytes.copy_from_slice(&(left | right << 24).to_le_bytes()[..6]);
                }
            }
            Format::F32 => {
                for (bytes, (&left, &right)) in self.bytes.as_chunks_mut().0.iter_mut().zip(frames) {
                    *bytes = (u64::from(left.to_bits()) | u64::from(right.to_bits()) << 32).to_le_bytes();
                }
            }
        }
    }

    #[inline(always)]
    fn measure(&mut self, samples: &[f32]) {
        // Counting vectorises, where a running maximum of floats does not.
        let overs = samples.iter().map(|sample| u32::from(sample.abs() > 1.0)).sum::<u32>();
        if overs > 0 {
            self.overs += u64::from(overs);
            self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        }
    }
}

/// The difference of two uniform numbers, within one step each way. Added before rounding, it
/// makes the error's mean and power independent of the signal.
#[inline(always)]
fn triangular(noise: u32) -> f64 {
    f64::from((noise >> 16) as i32 - (noise & 0xffff) as i32) / 65536.0
}

/// The nearest integer of so many bits, in two's complement.
#[inline(always)]
fn quantise(sample: f32, bits: u32, dither: f64) -> u32 {
    // Adding this leaves the rounded value in the low bits; `round` is a library call on plain x86-64.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let scale = f64::from(1 << (bits - 1));
    ((f64::from(sample) * scale + dither).clamp(-scale, scale - 1.0) + ROUNDER).to_bits() as u32
}
