//! The string: a bank of waveguides, side by side in lanes.
//!
//! ```text
//! y = x + gain · bridge(dispersion(low_pass(fraction(delay(n, y)))))
//! ```
//!
//! This is the loop of Karplus and Strong (1983) with the tuning all-pass of Jaffe and Smith
//! (1983) and the dispersion cascade of Van Duyne and Smith (1994).

mod bow;
mod kernel;
mod pickup;
mod rings;
#[cfg(test)]
mod tests;
mod tuning;

use bow::Bow;
pub(crate) use bow::lightness;
use pickup::Pickup;
use rings::Rings;
use tuning::{Loop, Solve};

use super::ramp::{Aim, Ramp, Span};
use super::simd::{Cpu, LANES, Lanes, Mask, TILE, for_groups, lanes_in};

/// All-passes in the dispersion cascade.
const STAGES: usize = 6;

/// The highest frequency that a loop can hold, in cycles a sample.
pub(crate) const HIGHEST: f32 = 1.0 / 3.0;

/// The lowest frequency, in hertz: a little under key 0.
pub(crate) const LOWEST_HERTZ: f32 = 7.5;

/// Loops shorter than this have no room for dispersion or a buzzing bridge.
const ROOMY_PERIOD: f32 = 16.0;

/// What the strings should sound like. Rates are in nepers a sample.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// Cycles a sample, from [`LOWEST_HERTZ`] up to [`HIGHEST`].
    pub frequency: Lanes,
    /// The fundamental's decay rate; positive.
    pub decay: Lanes,
    /// Partial `k` decays faster by about `damping · k²`.
    pub damping: Lanes,
    /// `B` of the stiff-string law.
    pub stiffness: Lanes,
    /// 0 to 1.
    pub buzz: Lanes,
    /// Where the string is heard, 0 to 0.5 of its length.
    pub pickup: Lanes,
    /// Where it is bowed, how fast, and how hard from 0 to 1. A negative force lifts the bow.
    pub bow_position: Lanes,
    pub bow_speed: Lanes,
    pub bow_force: Lanes,
}

/// The lanes whose loops have each optional part. A note keeps the parts that it starts with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Parts {
    pub stiff: Mask,
    pub buzzing: Mask,
    pub bowed: Mask,
}

/// A place on the rings, read through the tuning all-pass.
#[derive(Clone)]
struct Tap {
    delays: [u32; LANES],
    fraction: Lanes,
    last_in: Lanes,
    last_out: Lanes,
}

pub(crate) struct Strings {
    rings: Rings,
    parts: Parts,
    tap: Tap,
    /// While the loop is being retuned, the tap that is fading out.
    old_tap: Tap,
    retuning: bool,
    pole: Lanes,
    low_pass: Lanes,
    dispersion: Lanes,
    /// The last input of each dispersion stage, then the last one's output.
    dispersed: [Lanes; STAGES + 1],
    bridge_rest: Lanes,
    buzz: Lanes,
    bridge: Lanes,
    centre: Lanes,
    gain: Ramp,
    bow: Bow,
    pickup: Pickup,
}

impl Strings {
    pub fn new(sample_rate: f32) -> Self {
        let longest = sample_rate / LOWEST_HERTZ;
        let zero = Lanes::ZERO;
        let tap = Tap { delays: [TILE as u32; LANES], fraction: zero, last_in: zero, last_out: zero };
        Self {
            rings: Rings::new(longest),
            parts: Parts::default(),
            old_tap: tap.clone(),
            tap,
            retuning: false,
            pole: zero,
            low_pass: zero,
            dispersion: zero,
            dispersed: [zero; STAGES + 1],
            bridge_rest: zero,
            buzz: zero,
            bridge: zero,
            centre: zero,
            gain: Ramp::default(),
            bow: Bow::new(longest),
            pickup: Pickup::default(),
        }
    }

    /// Ends the last tick's changes. Call it on each point of the grid.
    #[inline(always)]
    pub fn settle(&mut self) {
        self.retuning = false;
        self.gain.settle();
        self.bow.settle();
        self.pickup.settle();
    }

    /// Tunes lanes; those that start are silent and get the `wanted` parts. Others may move only
    /// on a point of the grid.
    #[inline(always)]
    pub fn aim(&mut self, cpu: Cpu, aim: Aim, settings: &Settings, wanted: Parts) {
        if aim.starting != 0 {
            self.choose_parts(aim.starting, settings, wanted);
        }
        let Parts { stiff, buzzing, bowed } = self.parts;
        if bowed != 0 {
            self.bow.aim(aim.within(bowed), settings);
        }
        let outside = &self.bow.distance();
        let mut solve = Solve { settings, stiff, buzzing, outside, solved: Loop::default() };
        for_groups(cpu, aim.lanes(), &mut solve);
        let solved = &solve.solved;

        if aim.moving != 0 {
            self.old_tap.clone_from(&self.tap);
            self.retuning = true;
        }
        let lanes = aim.lanes();
        for lane in lanes_in(aim.moving) {
            self.rings.fit(lane, solved.period[lane]);
            self.tap.delays[lane] = solved.delay[lane] as u32;
            self.tap.last_in[lane] = self.rings.past(lane, self.tap.delays[lane] + 1);
        }
        self.tap.fraction.take(lanes, solved.fraction);
        self.pole.take(lanes, solved.pole);
        self.dispersion.take(lanes, solved.dispersion);
        self.bridge_rest.take(lanes, solved.bridge);
        self.buzz.take(lanes, settings.buzz);
        self.gain.aim(aim, solved.gain);
        self.pickup.aim(aim, settings.pickup, solved.period);
        if aim.starting != 0 {
            let (period, delay) = (solved.period, solved.delay);
            self.start(aim.starting, &period, &delay);
        }
    }

    fn choose_parts(&mut self, starting: Mask, settings: &Settings, wanted: Parts) {
        let roomy = settings.frequency.mask(|frequency| frequency * ROOMY_PERIOD <= 1.0);
        // A bow locks the partials to one period, which only a plain loop keeps in tune.
        let free = starting & roomy & !wanted.bowed;
        self.parts.stiff = self.parts.stiff & !starting | wanted.stiff & free;
        self.parts.buzzing = self.parts.buzzing & !starting | wanted.buzzing & free;
        self.parts.bowed = self.parts.bowed & !starting | wanted.bowed & starting;
    }

    fn start(&mut self, starting: Mask, period: &Lanes, delay: &Lanes) {
        self.forget(starting);
        self.old_tap.fraction.take(starting, self.tap.fraction);
        for lane in lanes_in(starting) {
            self.rings.clear(lane, period[lane]);
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (delay[lane] as u32, delay[lane] as u32);
            if self.parts.bowed >> lane & 1 != 0 {
                self.bow.catch(lane, period[lane], &mut self.rings);
            }
        }
    }

    fn forget(&mut self, lanes: Mask) {
        let taps = [&mut self.tap, &mut self.old_tap]
            .into_iter()
            .flat_map(|tap| [&mut tap.last_in, &mut tap.last_out]);
        for state in
            taps.chain([&mut self.low_pass, &mut self.bridge, &mut self.centre]).chain(&mut self.dispersed)
        {
            state.take(lanes, Lanes::ZERO);
        }
    }

    /// Opens the loops of `lanes`, so that they neither ring nor slow their group.
    pub fn stop(&mut self, lanes: Mask) {
        let aim = Aim { starting: lanes, moving: 0, left: 1 };
        self.gain.aim(aim, Lanes::ZERO);
        self.pickup.aim(aim, Lanes::ZERO, Lanes::ZERO);
        self.bow.lift(lanes);
        self.forget(lanes);
        let Parts { stiff, buzzing, bowed } = self.parts;
        self.parts = Parts { stiff: stiff & !lanes, buzzing: buzzing & !lanes, bowed: bowed & !lanes };
        for lane in lanes_in(lanes) {
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (TILE as u32, TILE as u32);
        }
    }

    /// Writes the strings' sound to `output`. On a bowed string, `input` roughens the bow's speed.
    #[inline]
    pub fn process(&mut self, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
        kernel::run(self, span, input, output);
        self.pickup.process(span, &self.rings, output);
        self.rings.now = self.rings.now.wrapping_add(output.len() as u32);
    }
}
