//! The bow: stick and slip between two lengths of string, after McIntyre, Schumacher and
//! Woodhouse (1983).
//!
//! ```text
//! to_nut    = push + from_bridge;  from_nut    = −loop(to_nut)
//! to_bridge = push + from_nut;     from_bridge = −delay(position · period, to_bridge)
//! push      = friction(speed · (1 + x) − from_nut − from_bridge)
//!
//! friction(slip) = sign(slip) · min(|slip|, grip · (¼ + ¾ · grip/|slip|))
//! ```
//!
//! `loop` is the rest of the string, tuned shorter by the trip to the bridge, and the input `x` roughens
//! the bow's speed. The string's output is `to_nut`.

use std::f32::consts::PI;

use super::rings::Rings;
use super::settings::Settings;
use crate::dsp::REFERENCE_RATE;
use crate::dsp::ramp::{Ramp, Transition, countdown};
use crate::dsp::rough::whole;
use crate::dsp::simd::{Lanes, Mask, TILE, Vector, each, lanes_in};

/// The range of positions at which a bow holds a steady note, as shares of the string's length.
const NEAREST: f32 = 0.06;
const FURTHEST: f32 = 0.22;

/// The push of a bow that slides fast, as a share of the most that it can push while it sticks.
const SLIDING: f32 = 0.25;

/// The grip of the lightest and of the heaviest bow, as shares of the jump in the string's sawtooth wave.
const LIGHTEST: f32 = 0.2;
const HEAVIEST: f32 = 0.5;

/// Friction pulls a loop towards a whole number of samples. Above this frequency the bow gets
/// lighter in step with the period, which keeps that pull to a cent or two from 44.1 kHz up.
const FULL_WEIGHT_HERTZ: f32 = 96.0;

/// The factor on a bow's grip at this frequency. The string's losses must be scaled by it too.
#[inline(always)]
pub(crate) fn lightness(hertz: f32) -> f32 {
    (FULL_WEIGHT_HERTZ / hertz).min(1.0)
}

/// An all-pass that delays by half a sample to one and a half, and loses nothing.
#[derive(Default)]
struct Fraction {
    delay: Lanes,
    coefficient: Lanes,
    last_in: Lanes,
    last_out: Lanes,
}

impl Fraction {
    fn tune(&mut self, lanes: Mask, delay: Lanes, frequency: Lanes) {
        // `warped` is tan(delay·ω/2)/tan(ω/2) to two terms, which makes the delay right at the fundamental.
        let warped = delay
            .zip(frequency * PI, |delay, half| delay * (1.0 + (delay * delay - 1.0) * half * half / 3.0));
        self.delay.take(lanes, delay);
        self.coefficient.take(lanes, warped.each(|warped| (1.0 - warped) / (1.0 + warped)));
    }

    #[inline(always)]
    fn next<V: Vector>(&mut self, simd: V::Simd, at: usize, x: V) -> V {
        let (last_in, last_out) = (V::load(simd, &self.last_in, at), V::load(simd, &self.last_out, at));
        let y = V::load(simd, &self.coefficient, at).mul_add(x - last_out, last_in);
        x.store(&mut self.last_in, at);
        y.store(&mut self.last_out, at);
        y
    }
}

pub(super) struct Bow {
    pub lanes: Mask,
    sample_rate: f32,
    /// The wave between bow and bridge, all lanes side by side.
    to_bridge: Box<[Lanes]>,
    /// The round trip from bow to bridge, in samples of the reference rate. At the actual rate, `distance` is
    /// its whole samples and `fraction` delays by the rest.
    place: Lanes,
    distance: Ramp,
    has_fractions: bool,
    fraction: Fraction,
    speed: Lanes,
    /// The most that the bow can push without slipping.
    grip: Ramp,
}

impl Bow {
    pub fn new(longest: f32, sample_rate: f32) -> Self {
        let mut to_bridge = vec![Lanes::ZERO; ((longest * FURTHEST) as usize + 4).next_power_of_two()];
        // Writing to the line maps its pages now, so that the audio thread takes no page fault.
        std::hint::black_box(&mut to_bridge).fill(Lanes::ZERO);
        Self {
            lanes: 0,
            sample_rate,
            to_bridge: to_bridge.into(),
            place: Lanes::ZERO,
            distance: Ramp::default(),
            has_fractions: sample_rate % REFERENCE_RATE != 0.0,
            fraction: Fraction::default(),
            speed: Lanes::ZERO,
            grip: Ramp::default(),
        }
    }

    /// The samples of each loop that lie between bow and bridge; zero with no bow.
    pub fn distance(&self) -> Lanes {
        self.distance.before(0) + self.fraction.delay
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        self.distance.settle();
        self.grip.settle();
    }

    /// Takes the bow off `lanes`.
    pub fn lift(&mut self, lanes: Mask) {
        self.lanes &= !lanes;
        self.fraction.delay.take(lanes, Lanes::ZERO);
        self.distance.set_target(Transition::at_once(lanes), Lanes::ZERO);
    }

    pub fn update(&mut self, transition: Transition, settings: &Settings) {
        let longest = (self.to_bridge.len() - 2) as f32;
        let position =
            settings.bow_position.each(|position| position.min(1.0 - position).clamp(NEAREST, FURTHEST));
        // The tone depends finely on the bow's position, so the round trip is a whole number of samples at the
        // reference rate and the same time at any other. The bow stays put through a vibrato, or it would rattle.
        let scale = self.sample_rate / REFERENCE_RATE;
        let wanted = (position / (settings.frequency * scale)).each(|distance| distance.max(2.0));
        let rounded = wanted.each(|wanted| whole(wanted + 0.5));
        let has_moved =
            ((wanted - self.place).each(f32::abs) - (self.place * 0.1 + 0.5)).mask(|excess| excess > 0.0);
        self.place.take(transition.starting | transition.moving & has_moved, rounded);
        let distance = (self.place * scale).each(|distance| distance.max(1.5).min(longest));
        let whole =
            if self.has_fractions { distance.each(|distance| whole(distance - 0.5)) } else { distance };
        self.distance.set_target(transition, whole);
        if self.has_fractions {
            self.fraction.tune(transition.lanes(), distance - whole, settings.frequency);
        }
        // The sawtooth's jump is the bow's speed over its position. Scaling the speed by the position evens the level.
        self.speed.take(transition.lanes(), settings.bow_speed * distance * settings.frequency);
        let grip = settings.bow_force.each(|force| match force {
            0.0.. => LIGHTEST + (HEAVIEST - LIGHTEST) * force,
            _ => LIGHTEST * (1.0 + force),
        });
        self.grip.set_target(
            transition,
            grip * settings.bow_speed * (settings.frequency * self.sample_rate).each(lightness),
        );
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
        self.fraction.last_in[lane] = drag + sawtooth(distance - self.fraction.delay[lane] + 1.0);
        self.fraction.last_out[lane] = drag + sawtooth(distance + 1.0);
        rings.preload(lane, now, period as u32 + 1, |ago| -sawtooth(ago as f32 + distance));
    }

    /// Reads at least `count` samples of what each bowed lane sent to the bridge, from `delays` samples
    /// before `now` on.
    #[inline(always)]
    fn gather<V: Vector>(
        &self,
        simd: V::Simd,
        at: usize,
        now: usize,
        delays: &Lanes,
        count: usize,
    ) -> [V; TILE] {
        let (mask, mut tile) = (self.to_bridge.len() - 1, [V::splat(simd, 0.0); TILE]);
        for lane in lanes_in(self.lanes & V::lanes(at)) {
            let (then, own) =
                (now.wrapping_sub(delays[lane] as usize) & mask, V::choice(simd, 1 << lane, at));
            if let Some(rows) = self.to_bridge[then..].first_chunk::<TILE>().filter(|_| count > 1) {
                for (sample, row) in tile.iter_mut().zip(rows) {
                    *sample = V::select(own, V::load(simd, row, at), *sample);
                }
            } else {
                each!(i < count => {
                    tile[i] = V::select(own, V::load(simd, &self.to_bridge[(then + i) & mask], at), tile[i]);
                });
            }
        }
        tile
    }

    /// Bows a tile. `samples` arrives holding what the loops bring back, and leaves holding what they take in. On a
    /// bowed lane `input` is a share added to the bow's speed; other lanes just add it to their sample.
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
        let in_group = self.lanes & V::lanes(at);
        let (mut near, mut far) = ([speed.with(0.0); TILE], speed.with(0.0));
        let (is_moving, mut first, mut gathered) = (self.distance.is_moving(), 0, 0);
        for (index, sample) in samples.iter_mut().enumerate() {
            let (now, place) = (time as usize + index, countdown::<V>(simd, left - index));
            let distance = distance.at(place).max(speed.with(1.0));
            if index == gathered {
                // Each lane has its own distance, so reading is slow. All the samples that are already
                // written are read at once.
                let mut whole = Lanes::ZERO;
                distance.floor().store(&mut whole, at);
                let known = if is_moving {
                    1
                } else {
                    lanes_in(in_group).fold(TILE, |least, lane| least.min(whole[lane] as usize))
                };
                gathered = TILE.min(index + known);
                (near, first) = (self.gather::<V>(simd, at, now, &whole, known), index);
                if is_moving {
                    far = self.gather::<V>(simd, at, now.wrapping_sub(1), &whole, 1)[0];
                }
            }
            let near = near[(index - first) % TILE];
            let arrived = (far - near).mul_add(distance - distance.floor(), near);
            let from_bridge =
                -if self.has_fractions { self.fraction.next(simd, at, arrived) } else { arrived };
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

/// The bow's push on the string. Up to `grip` it equals `slip`, which makes the string stick to the bow. Past
/// that it falls towards `SLIDING · grip`.
#[inline(always)]
fn friction<V: Vector>(slip: V, grip: V) -> V {
    let size = slip.abs();
    let sliding = grip * (grip / (size + 1e-9) * (1.0 - SLIDING) + SLIDING);
    size.min(sliding).copysign(slip)
}
