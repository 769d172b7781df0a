//! What the effects on the voices' sum share: mixing with the dry sound, and turning on and off without a click.

use super::glide::{Glide, progress};
use crate::dsp::simd::{Cpu, TICK, vectorized};

/// The level under which a tail has ended: −100 dB.
pub(crate) const SILENCE: f32 = 1e-5;

/// The time from full scale to silence, as a multiple of T60.
pub(super) const T60S_TO_SILENCE: f32 = 100.0 / 60.0;

/// The time that an effect takes to fade in or out.
const FADE_SECONDS: f32 = 0.02;

/// Both channels' samples within one tick. Those past `len` are spare, for whole vectors to use.
#[repr(align(64))]
pub(crate) struct Block {
    pub(super) channels: [[f32; TICK]; 2],
    pub(super) len: usize,
    /// Where the samples start within the tick.
    pub(super) offset: usize,
}

/// The number of samples before the first that is not zero. A sleeping effect wakes on that sample.
pub(crate) fn leading_silence(left: &[f32], right: &[f32]) -> usize {
    left.iter().zip(right).take_while(|&(&left, &right)| left == 0.0 && right == 0.0).count()
}

/// The dry and wet gains for an effect that keeps the phase, so that the two add in amplitude and not in power.
pub(super) fn linear_gains(mix: f32) -> [f32; 2] {
    [1.0 - mix, mix]
}

/// A stereo processor whose output does not depend on how its input is split into blocks.
pub(crate) trait Effect {
    type Settings: Copy;

    fn new(sample_rate: f32, cpu: Cpu) -> Self;

    /// The gains of the dry and the wet sound.
    fn gains(mix: f32) -> [f32; 2] {
        [(1.0 - mix * mix).sqrt(), mix]
    }

    /// Whether the effect can move to `settings` while it sounds. If not, it fades out and starts again.
    fn can_reach(&self, _settings: &Self::Settings) -> bool {
        true
    }

    /// Starts a tick. With `jump` the settings apply at once, and no time passes.
    fn tick(&mut self, settings: &Self::Settings, jump: bool);

    /// Replaces the input with the wet sound.
    fn process(&mut self, block: &mut Block);

    /// Forgets all sound.
    fn clear(&mut self);

    /// The longest that the effect can hold sound while its output is silent, in seconds.
    fn gap_seconds(settings: &Self::Settings) -> f32;

    /// The time that the effect's output takes to fall from full scale to [`SILENCE`], in seconds.
    fn ring_seconds(settings: &Self::Settings) -> f32;

    /// The longest that the effect can go on sounding after its input stops, in seconds.
    fn tail_seconds(settings: &Self::Settings) -> f32 {
        // The sound takes one gap to come out, and a second gap shows that no more is left.
        Self::ring_seconds(settings) + 2.0 * Self::gap_seconds(settings)
    }
}

/// How an effect is set, and how much of it is heard; a `mix` of 0 turns it off.
pub(crate) struct Send<E: Effect> {
    pub mix: f32,
    pub settings: E::Settings,
}

impl<E: Effect> Send<E> {
    /// The effect's [`Effect::tail_seconds`], or 0 if it is off.
    pub fn tail_seconds(&self) -> f32 {
        if self.mix > 0.0 { E::tail_seconds(&self.settings) } else { 0.0 }
    }
}

/// An effect in the signal path, with its mix and its fades. While the effect is off it is cleared, and is not run.
pub(crate) struct Stage<E> {
    /// The effect, or `None` in a layer that has no use for it.
    effect: Option<E>,
    cpu: Cpu,
    pace: f32,
    fade_step: f32,
    /// How far the effect has faded in, 0 to 1.
    presence: f32,
    mix: Glide,
    /// The gain into the effect. It fades in, so that the effect's delay lines never hold an abrupt start.
    input: Glide,
    dry: Glide,
    wet: Glide,
    is_on: bool,
    holds_sound: bool,
}

impl<E: Effect> Stage<E> {
    /// Without `has_effect`, the stage takes little memory and always stays off.
    pub fn new(has_effect: bool, sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            effect: has_effect.then(|| E::new(sample_rate, cpu)),
            cpu,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            fade_step: TICK as f32 / (FADE_SECONDS * sample_rate),
            presence: 0.0,
            mix: Glide::default(),
            input: Glide::default(),
            dry: Glide::resting(1.0),
            wet: Glide::default(),
            is_on: false,
            holds_sound: false,
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// The effect, if it is being run.
    pub fn running(&mut self) -> Option<&mut E> {
        self.effect.as_mut().filter(|_| self.is_on)
    }

    /// Starts a tick; with `jump` the settings apply at once.
    #[inline]
    pub fn tick(&mut self, send: &Send<E>, jump: bool) {
        if self.is_on || send.mix > 0.0 {
            self.follow(send, jump);
        }
    }

    fn follow(&mut self, Send { mix, settings }: &Send<E>, jump: bool) {
        let Some(effect) = &self.effect else { return };
        let stays = *mix > 0.0 && effect.can_reach(settings);
        let restarts = self.presence == 0.0 || (jump && !stays);
        if restarts {
            self.clear();
        }
        self.is_on = *mix > 0.0 || !restarts;
        let rises = stays || (restarts && self.is_on);
        if rises {
            self.mix.approach(*mix, self.pace, jump || restarts);
        }
        if let Some(effect) = self.running() {
            effect.tick(settings, jump || restarts);
        }
        let step = if jump { 1.0 } else { self.fade_step };
        self.presence = (self.presence + if rises { step } else { -step }).clamp(0.0, 1.0);
        let eased = self.presence * self.presence * (3.0 - 2.0 * self.presence);
        let [dry, wet] = E::gains(self.mix.end());
        self.input.set_target(eased, jump);
        self.dry.set_target(1.0 + (dry - 1.0) * eased, jump);
        self.wet.set_target(wet * eased, jump);
    }

    /// Processes samples that start `offset` into the tick and end within it.
    #[inline]
    pub fn process(&mut self, offset: usize, left: &mut [f32], right: &mut [f32]) {
        if self.is_on {
            self.run(offset, [left, right]);
        }
    }

    #[inline(never)]
    fn run(&mut self, offset: usize, channels: [&mut [f32]; 2]) {
        let Some(effect) = &mut self.effect else { return };
        self.holds_sound = true;
        let mut block = Block { channels: [[0.0; TICK]; 2], len: channels[0].len(), offset };
        for (copy, channel) in block.channels.iter_mut().zip(&channels) {
            copy[..block.len].copy_from_slice(channel);
            self.input.scale(offset, copy);
        }
        effect.process(&mut block);
        let (dry, wet) = (self.dry, self.wet);
        vectorized(
            self.cpu,
            #[inline(always)]
            || {
                for (channel, effect) in channels.into_iter().zip(&block.channels) {
                    for ((sample, effect), &progress) in channel.iter_mut().zip(effect).zip(progress(offset))
                    {
                        *sample = *sample * dry.at(progress) + effect * wet.at(progress);
                    }
                }
            },
        );
    }

    /// The effect's [`Effect::gap_seconds`], or 0 if it is off.
    pub fn gap_seconds(&self, send: &Send<E>) -> f32 {
        if self.is_on { E::gap_seconds(&send.settings) } else { 0.0 }
    }

    /// Forgets all sound.
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.holds_sound) {
            self.effect.iter_mut().for_each(E::clear);
        }
    }
}

/// An effect's wet sound, for the same `input` in both channels.
#[cfg(test)]
pub(super) fn respond<E: Effect>(
    sample_rate: f32,
    cpu: Cpu,
    settings: &E::Settings,
    input: &[f32],
) -> [Vec<f32>; 2] {
    let (mut effect, mut output) = (E::new(sample_rate, cpu), [vec![], vec![]]);
    for (tick, samples) in input.chunks(TICK).enumerate() {
        effect.tick(settings, tick == 0);
        let mut block = Block { channels: [[0.0; TICK]; 2], len: samples.len(), offset: 0 };
        block.channels.iter_mut().for_each(|channel| channel[..samples.len()].copy_from_slice(samples));
        effect.process(&mut block);
        output
            .iter_mut()
            .zip(&block.channels)
            .for_each(|(output, channel)| output.extend(&channel[..samples.len()]));
    }
    output
}
