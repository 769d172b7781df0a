//! The start of a note: which parts it uses, and how it is struck.

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::{Bank, Parts};
use crate::dsp::exciter::{self, Stroke};
use crate::dsp::simd::{Lanes, Mask, lanes_in};
use crate::engine::shared::Shared;
use crate::engine::{Excitation, Exciter, Param, PartialsFeed, ProgramRole};

/// The exciter's low-pass at hardness 0 for a note at 220 Hz, and the octaves up to hardness 1.
const SOFTEST_HERTZ: f32 = 150.0;
const HARDNESS_OCTAVES: f32 = 7.0;

/// Higher notes have a higher cutoff, by this power of their frequency.
const CUTOFF_TRACKING: f32 = 0.35;

/// The shortest burst of noise.
const BURST_SECONDS: f32 = 0.005;

/// The amplitude of a voice's partials, if all their power were in one.
const PARTIALS_AMPLITUDE: f32 = 0.8;

/// Partials that resonate with the string also take this share of its attack.
const ATTACK_SHARE: f32 = 0.35;

impl Bank {
    /// Gives starting lanes their sources, and the values that the envelopes' start depends on.
    pub(super) fn begin(&mut self, shared: &Shared, starting: Mask) {
        if self.modulation.missed_news {
            self.motion.stale_controls = !0;
        }
        self.motion.begin(shared, &self.voices, starting);
        self.modulation.evaluate(shared, &mut self.motion, starting, self.active);
        self.modulation.missed_news = false;
        self.motion.begin_envelopes(shared, &self.modulation, starting);
        self.amp.start(starting);
    }

    /// The lanes of `starting` in which `param` is above zero or may come to be.
    pub(super) fn wanting(&self, shared: &Shared, param: Param, starting: Mask) -> Mask {
        let wanted = shared.params.targets[param] > 0.0 || shared.values()[param] > 0.0;
        if wanted || self.modulation.moves(shared, param) { starting } else { 0 }
    }

    pub(super) fn choose_parts(&mut self, shared: &Shared, has_program: bool, starting: Mask) {
        let values = shared.values();
        let all_if = |condition: bool| if condition { starting } else { 0 };
        let excited =
            has_program && values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Exciter;
        let exciter = (!excited).then(|| values.choice(Param::EXCITER_TYPE));
        let (bowed, side_chain) =
            (all_if(exciter == Some(Exciter::Bow)), all_if(exciter == Some(Exciter::Input)));

        let partials = self.wanting(shared, Param::PARTIALS_LEVEL, starting);
        let held = all_if(values.choice::<Excitation>(Param::PARTIALS_MODE) == Excitation::Sustained);
        let string_fed = partials
            & !held
            & all_if(values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::String);
        let sustained = partials & (held | bowed & !string_fed);
        let string = self.wanting(shared, Param::STRING_LEVEL, starting) | string_fed;
        let planes = [Param::STRING_POLARISATION, Param::STRING_WIDTH]
            .map(|param| self.wanting(shared, param, string));
        let mut chosen = Parts {
            strings: [string, planes[0] | planes[1]],
            partials,
            sustained,
            string_fed,
            signal_fed: partials & !sustained & !string_fed & (side_chain | all_if(excited)),
            bowed,
            side_chain,
            driven: sustained | bowed | side_chain | all_if(has_program),
        };
        for (mask, chosen) in self.parts.masks().into_iter().zip(chosen.masks()) {
            *mask |= *chosen;
        }
        if partials != 0 {
            self.partials.reset(partials, values[Param::PARTIALS_COUNT] as usize);
        }
        // By the key's parity: fifths oppose each other, and unisons and octaves, which would
        // cancel, do not. What comes from outside or from an equation keeps its sign.
        let odd = Lanes::from_fn(|lane| f32::from(self.voices[lane].note.key % 2));
        self.polarity
            .take(starting, odd.only(!(side_chain | all_if(has_program))).each(|odd| 1.0 - 2.0 * odd));
        let heard = string | self.wanting(shared, Param::EXCITER_DIRECT, starting);
        self.striking |=
            heard & all_if(matches!(exciter, Some(Exciter::Pick | Exciter::Noise | Exciter::Mallet)));
    }

    /// The corner of the low-pass that hardness and velocity give, in cycles a sample.
    pub(super) fn cutoff(&self, shared: &Shared, lane: usize) -> f32 {
        let (voice, values) = (&self.voices[lane], &self.modulation);
        let softer =
            0.6 * values[Param::EXCITER_VELOCITY][lane] * (1.0 - voice.velocity) + 0.12 * voice.softness;
        let octaves = HARDNESS_OCTAVES * (values[Param::EXCITER_HARDNESS][lane] - softer);
        let tracking = CUTOFF_TRACKING * (self.motion.pitch[lane] - 57.0) / 12.0;
        (SOFTEST_HERTZ / shared.sample_rate * (octaves + tracking).exp2()).max(self.frequency[lane])
    }

    /// Works out what velocity does to each starting lane, and readies its exciter.
    pub(super) fn prepare_strokes(&mut self, shared: &Shared, starting: Mask) {
        let exciter: Exciter = shared.values().choice(Param::EXCITER_TYPE);
        for lane in lanes_in(starting) {
            let (voice, values) = (&self.voices[lane], &self.modulation);
            let strength = (0.08 + 0.92 * voice.velocity).powf(2.0 * values[Param::AMP_VELOCITY][lane]);
            let cutoff = self.cutoff(shared, lane);
            (self.strength[lane], self.softness[lane]) = (strength, self.frequency[lane] / cutoff);
            self.noises[lane] = Pcg32::seed_from_u64(voice.seed);
            let scrape = if exciter == Exciter::Noise { 1.0 } else { values[Param::EXCITER_NOISE][lane] };
            let body = strength * (1.0 - 0.5 * scrape * scrape);
            self.strokes[lane] = (self.striking >> lane & 1 != 0).then(|| {
                Stroke::new(exciter::Settings {
                    period: 1.0 / super::aim::playable(self.frequency[lane], shared),
                    position: values[Param::STRING_POSITION][lane],
                    cutoff: cutoff.max(super::aim::playable(self.frequency[lane], shared)),
                    pick: if exciter == Exciter::Pick { body } else { 0.0 },
                    mallet: if exciter == Exciter::Mallet { body } else { 0.0 },
                    noise: strength * scrape,
                    burst: BURST_SECONDS * shared.sample_rate,
                    seed: voice.seed,
                })
            });
        }
    }

    /// Sets the tuned partials of starting lanes going.
    pub(super) fn strike_partials(&mut self, shared: &Shared, starting: Mask) {
        let noisy = shared.values().choice::<Exciter>(Param::EXCITER_TYPE) == Exciter::Noise;
        let Parts { partials, sustained, string_fed, signal_fed, .. } = self.parts;
        for lane in lanes_in(starting & partials & !signal_fed) {
            let amplitude = PARTIALS_AMPLITUDE * self.strength[lane];
            if sustained >> lane & 1 != 0 {
                // A held note has no decay to bring its average level down.
                self.partials.sustain(lane, 0.6 * amplitude);
            } else if string_fed >> lane & 1 == 0 {
                self.partials.strike(lane, amplitude, noisy.then_some(&mut self.noises[lane]));
            } else if self.striking >> lane & 1 != 0 {
                self.partials.strike(lane, ATTACK_SHARE * amplitude, None);
            }
        }
    }
}
