//! Several engines, heard as one.

use crate::dsp::effects::Limiter;
use crate::dsp::simd::Cpu;

/// The frames that are mixed at a time.
const FRAMES: usize = 256;

pub(crate) struct Mixer {
    /// Each engine limits only itself, so their sum needs a limiter too.
    limiter: Option<Limiter>,
    channels: Box<[[f32; FRAMES]; 2]>,
}

impl Mixer {
    pub fn new(sample_rate: u32, limits: bool) -> Self {
        let limiter = limits.then(|| Limiter::new(sample_rate as f32, Cpu::best()));
        Self { limiter, channels: Box::new([[0.0; FRAMES]; 2]) }
    }

    /// Overwrites channels of one length with the sum of `players`. `play` makes one player's
    /// samples from an offset on.
    pub fn mix<P>(
        &mut self,
        players: &mut [P],
        left: &mut [f32],
        right: &mut [f32],
        mut play: impl FnMut(&mut P, usize, &mut [f32], &mut [f32]),
    ) {
        if let [player] = players {
            return play(player, 0, left, right);
        }
        left.fill(0.0);
        right.fill(0.0);
        for player in players {
            for (index, (left, right)) in left.chunks_mut(FRAMES).zip(right.chunks_mut(FRAMES)).enumerate() {
                let [own_left, own_right] =
                    self.channels.each_mut().map(|channel| &mut channel[..left.len()]);
                play(player, index * FRAMES, own_left, own_right);
                add([own_left, own_right], left, right);
            }
        }
        self.limit(left, right);
    }

    /// The same for two or more players whose samples are already made.
    pub fn mix_made<'a>(
        &mut self,
        made: impl Iterator<Item = [&'a [f32]; 2]>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        left.fill(0.0);
        right.fill(0.0);
        made.for_each(|own| add(own, left, right));
        self.limit(left, right);
    }

    fn limit(&mut self, left: &mut [f32], right: &mut [f32]) {
        if let Some(limiter) = &mut self.limiter {
            limiter.process(true, f32::INFINITY, left, right);
        }
    }
}

fn add(own: [&[f32]; 2], left: &mut [f32], right: &mut [f32]) {
    for (sum, own) in [left, right].into_iter().zip(own) {
        sum.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
    }
}
