//! The bow: stick and slip between two lengths of string, after McIntyre, Schumacher and
//! Woodhouse (1983).
//!
//! ```text
//! to_nut    = push + from_bridge;  from_nut    = −loop(to_nut)
//! to_bridge = push + from_nut;     from_bridge = −delay(position · period, to_bridge)
//! push      = friction(speed − from_nut − from_bridge)
//! ```

use super::Settings;
use super::rings::Rings;
use crate::dsp::ramp::{Aim, Ramp, countdown};
use crate::dsp::simd::{Lanes, Mask, Vector, lanes_in};

/// Where a bow holds a steady note, as shares of the string's length.
const NEAREST: f32 = 0.06;
const FURTHEST: f32 = 0.22;

/// Sliding friction over the most that sticking gives.
const SLIDING: f32 = 0.25;

/// The most that the lightest and the heaviest bow can push, over the sawtooth's jump.
const LIGHTEST: f32 = 0.2;
const HEAVIEST: f32 = 0.5;

/// Friction pulls a loop towards a whole number of samples. Below this period the bow gets
/// lighter in step with it, which keeps that pull to a cent or two.
const FULL_WEIGHT_PERIOD: f32 = 500.0;

/// What a bow's grip is scaled by at this frequency. The string's losses must scale with it.
#[inline(always)]
pub(crate) fn lightness(frequency: f32) -> f32 {
    (1.0 / (frequency * FULL_WEIGHT_PERIOD)).min(1.0)
}

pub(super) struct Bow {
    pub lanes: Mask,
    /// The wave between bow and bridge, all lanes side by side.
    to_bridge: Box<[Lanes]>,
    /// The round trip to the bridge, in samples.
    distance: Ramp,
    speed: Lanes,
    /// The most that the bow can push without slipping.
    grip: Ramp,
}

impl Bow {
    pub fn new(longest: f32) -> Self {
        let mut to_bridge = vec![Lanes::ZERO; ((longest * FURTHEST) as usize + 4).next_power_of_two()];
        // Writing makes the pages real now, not on the audio thread.
        std::hint::black_box(&mut to_bridge).fill(Lanes::ZERO);
        Self {
            lanes: 0,
            to_bridge: to_bridge.into(),
            distance: Ramp::default(),
            speed: Lanes::ZERO,
            grip: Ramp::default(),
        }
    }

    /// The samples of each loop that lie between bow and bridge; zero with no bow.
    pub fn distance(&self) -> Lanes {
        self.distance.before(0)
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        self.distance.settle();
        self.grip.settle();
    }

    /// Takes the bow off `lanes`.
    pub fn lift(&mut self, lanes: Mask) {
        self.lanes &= !lanes;
        self.distance.aim(Aim { starting: lanes, moving: 0, left: 1 }, Lanes::ZERO);
    }

    pub fn aim(&mut self, aim: Aim, settings: &Settings) {
        let longest = (self.to_bridge.len() - 2) as f32;
        let position =
            settings.bow_position.each(|position| position.min(1.0 - position).clamp(NEAREST, FURTHEST));
        let wanted = (position / settings.frequency).each(|distance| distance.max(2.0).min(longest));
        // A whole distance loses nothing to interpolation, and one that stays put through a
        // vibrato does not rattle.
        let mut distance = wanted.zip(self.distance(), |wanted, old| {
            if (wanted - old).abs() > 0.5 + 0.1 * old { (wanted + 0.5) as i32 as f32 } else { old }
        });
        distance.take(aim.starting, wanted.each(|wanted| (wanted + 0.5) as i32 as f32));
        self.distance.aim(aim, distance);
        // The sawtooth's jump is speed over position, so this makes the level even.
        self.speed.take(aim.lanes(), settings.bow_speed * distance * settings.frequency);
        let grip = settings.bow_force.each(|force| match force {
            0.0.. => LIGHTEST + (HEAVIEST - LIGHTEST) * force,
            _ => LIGHTEST * (1.0 + force),
        });
        self.grip.aim(aim, grip * settings.bow_speed * settings.frequency.each(lightness));
    }

    /// Starts a string in Helmholtz motion, as a player's clean attack does.
    pub fn catch(&mut self, lane: usize, period: f32, now: u32, rings: &mut Rings) {
        let distance = self.distance()[lane];
        let slope = self.speed[lane] / distance;
        let sawtooth = |ago: f32| slope * ((0.5 * period - ago).rem_euclid(period) - 0.5 * period);
        let drag = SLIDING * self.grip.before(0)[lane];
        let mask = self.to_bridge.len() - 1;
        for ago in 1..=(2 * distance as usize + 2).min(mask) {
            self.to_bridge[(now as usize).wrapping_sub(ago) & mask][lane] = drag + sawtooth(ago as f32);
        }
        rings.preload(lane, now, period as u32 + 1, |ago| -sawtooth(ago as f32 + distance));
    }

    /// Turns `samples` from what the loops bring back into what they take in. Lanes with no bow
    /// just add `input`.
    #[inline(always)]
    pub fn rub<V: Vector>(
        &mut self,
        simd: V::Simd,
        at: usize,
        time: u32,
        left: usize,
        input: Option<&[Lanes]>,
        samples: &mut [Lanes],
    ) {
        let (distance, grip) = (self.distance.line::<V>(simd, at), self.grip.line::<V>(simd, at));
        let speed = V::load(simd, &self.speed, at);
        let mask = self.to_bridge.len() - 1;
        let in_group = self.lanes & (((1u32 << V::WIDTH) - 1) << at) as Mask;
        let (mut whole, mut near, mut far) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for (index, sample) in samples.iter_mut().enumerate() {
            let (now, place) = (time as usize + index, countdown::<V>(simd, left - index));
            let distance = distance.at(place).max(speed.with(1.0));
            distance.floor().store(&mut whole, at);
            for lane in lanes_in(in_group) {
                let then = now.wrapping_sub(whole[lane] as usize);
                near[lane] = self.to_bridge[then & mask][lane];
                far[lane] = self.to_bridge[then.wrapping_sub(1) & mask][lane];
            }
            let near = V::load(simd, &near, at);
            let from_bridge = -(V::load(simd, &far, at) - near).mul_add(distance - distance.floor(), near);
            let returned = V::load(simd, sample, at);
            let input = match input {
                Some(input) => V::load(simd, &input[index], at),
                None => speed.with(0.0),
            };
            let push = friction(speed.mul_add(input, speed) + returned - from_bridge, grip.at(place));
            (push - returned).store(&mut self.to_bridge[now & mask], at);
            V::select(V::choice(simd, self.lanes, at), push + from_bridge, returned + input)
                .store(sample, at);
        }
    }
}

/// The push that holds the string to the bow, or past `grip`, one that falls as they slide faster.
#[inline(always)]
fn friction<V: Vector>(slip: V, grip: V) -> V {
    let size = slip.abs();
    let sliding = grip * (grip / (size + 1e-9) * (1.0 - SLIDING) + SLIDING);
    size.min(sliding).copysign(slip)
}
