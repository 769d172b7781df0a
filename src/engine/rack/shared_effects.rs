//! The chorus, delay and reverb that a group of layers sends to.

use super::mix::{Buffer, Mix};
use crate::dsp::effects::{Chorus, Delay, Effect, Return, Reverb};
use crate::dsp::simd::{Cpu, TICK, vectorized};
use crate::engine::bus::{chorus_settings, reverb_settings};
use crate::engine::layering::SHARED_TWINS;
use crate::engine::synth::Sends;
use crate::engine::{Values, performing};
use crate::system::flushing_denormals;

/// Calls a method on each effect that there is.
macro_rules! each {
    ($effects:expr, $effect:ident => $work:expr) => {{
        let SharedEffects { chorus, delay, reverb, .. } = $effects;
        [
            chorus.into_iter().map(|$effect| $work).next(),
            delay.into_iter().map(|$effect| $work).next(),
            reverb.into_iter().map(|$effect| $work).next(),
        ]
    }};
}

pub(super) struct SharedEffects {
    chorus: Option<Return<Chorus>>,
    delay: Option<Return<Delay>>,
    reverb: Option<Return<Reverb>>,
    /// What has been sent to each effect in this run of samples.
    sent: [Option<Buffer>; 3],
    cpu: Cpu,
    /// The channels that have played into the effects since those were last hushed, a bit each.
    pub heard_channels: u16,
}

/// Values in which a layer's own chorus, delay and reverb have the shared effects' settings, so that one conversion
/// serves both.
fn as_own(values: &Values) -> Values {
    let mut own = Values::default();
    SHARED_TWINS.into_iter().for_each(|(twin, shared)| own[twin] = values[shared]);
    own
}

impl SharedEffects {
    /// Makes the effects that are `wanted`: chorus, delay and reverb, in that order.
    pub fn new(wanted: [bool; 3], values: &Values, sample_rate: f32, cpu: Cpu) -> Self {
        fn make<E: Effect>(
            wanted: bool,
            settings: E::Settings,
            sample_rate: f32,
            cpu: Cpu,
        ) -> Option<Return<E>> {
            wanted.then(|| Return::new(settings, sample_rate, cpu))
        }
        let own = as_own(values);
        Self {
            chorus: make(wanted[0], chorus_settings(&own), sample_rate, cpu),
            delay: make(wanted[1], performing::delay(&own, 120.0).settings, sample_rate, cpu),
            reverb: make(wanted[2], reverb_settings(&own), sample_rate, cpu),
            sent: wanted.map(|is_wanted| is_wanted.then(Buffer::new)),
            cpu,
            heard_channels: 0,
        }
    }

    /// Takes new settings, which apply from the next point of the grid.
    pub fn follow(&mut self, values: &Values, tempo: f64) {
        let own = as_own(values);
        self.chorus.iter_mut().for_each(|chorus| chorus.settings = chorus_settings(&own));
        self.delay.iter_mut().for_each(|delay| delay.settings = performing::delay(&own, tempo).settings);
        self.reverb.iter_mut().for_each(|reverb| reverb.settings = reverb_settings(&own));
    }

    pub fn is_silent(&self) -> bool {
        !each!(self, effect => effect.is_asleep()).contains(&Some(false))
    }

    /// How long the chorus, the delay and the reverb each ring after their input stops.
    pub fn tail_seconds(&self) -> [f32; 3] {
        each!(self, effect => effect.tail_seconds()).map(Option::unwrap_or_default)
    }

    /// Fades the tails out, unless they also belong to a channel that is not among `channels`.
    pub fn hush(&mut self, channels: u16) {
        self.heard_channels &= !channels;
        if self.heard_channels == 0 {
            each!(self, effect => effect.hush());
        }
    }

    pub fn clear(&mut self) {
        self.heard_channels = 0;
        each!(self, effect => effect.clear());
    }

    /// Adds `channels`, which a layer made from the sample `clock` on, to each effect's input at the level of its send.
    #[inline]
    pub fn send(&mut self, sends: &Sends, clock: u64, channels: [&[f32]; 2]) {
        let (length, mut done) = (channels[0].len(), 0);
        while done < length {
            let offset = (clock as usize).wrapping_add(done) % TICK;
            let end = if sends.are_still() { length } else { length.min(done + TICK - offset) };
            for (gain, sent) in sends.at(clock + done as u64).into_iter().zip(&mut self.sent) {
                let Some(sent) = sent.as_mut().filter(|_| gain != Default::default()) else { continue };
                let sums = sent.zeroed(length);
                vectorized(
                    self.cpu,
                    #[inline(always)]
                    || {
                        for (sum, channel) in sums.into_iter().zip(channels) {
                            gain.add(offset, &channel[done..end], &mut sum[done..end]);
                        }
                    },
                );
            }
            done = end;
        }
    }

    /// Runs the effects on what they were sent, and adds the result to `mix` on `output`.
    pub fn process(&mut self, clock: u64, output: usize, mix: &mut Mix) {
        let [chorus, delay, reverb] = &mut self.sent;
        run(self.chorus.as_mut().zip(chorus.as_mut()), clock, output, mix);
        run(self.delay.as_mut().zip(delay.as_mut()), clock, output, mix);
        run(self.reverb.as_mut().zip(reverb.as_mut()), clock, output, mix);
    }
}

#[inline]
fn run<E: Effect>(effect: Option<(&mut Return<E>, &mut Buffer)>, clock: u64, output: usize, mix: &mut Mix) {
    let Some((effect, sent)) = effect.filter(|(effect, sent)| sent.is_written || !effect.is_asleep()) else {
        return;
    };
    let [left, right] = sent.zeroed(mix.len());
    flushing_denormals(|| effect.process(clock, left, right));
    mix.add(output, [left, right]);
    sent.is_written = false;
}
