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
use super::simd::{Cpu, LANES, Lanes, Mask, TICK, TILE, for_groups, lanes_in};

/// All-passes in the dispersion cascade.
const STAGES: usize = 6;

/// The highest frequency that a loop can hold, in cycles a sample.
pub(crate) const HIGHEST: f32 = 1.0 / 3.0;

/// The lowest frequency, in hertz: a little under key 0.
pub(crate) const LOWEST_HERTZ: f32 = 7.5;

/// Loops shorter than this have no room for dispersion or a buzzing bridge.
const ROOMY_PERIOD: f32 = 16.0;

/// The most that a loop's length changes in a tick, in samples and as a share. Any faster, and the
/// wave would be stretched unevenly, which costs level and leaves DC.
const FASTEST_SLIDE: (f32, f32) = (0.15 * TICK as f32, 0.03);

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

/// How the tap gets from its old tuning to its new one in this tick.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    None,
    /// Every whole delay stays, so the all-pass's coefficient can move sample by sample.
    Glide,
    /// An all-pass that steps along the ring would click, so the new tap fades in over the old.
    Fade,
}

#[derive(Default)]
struct Dispersion {
    lanes: Mask,
    coefficient: Lanes,
    /// The last input of each stage, then the last one's output.
    last: [Lanes; STAGES + 1],
}

#[derive(Default)]
struct Bridge {
    lanes: Mask,
    /// The square root of its delay at rest.
    rest: Lanes,
    buzz: Lanes,
    state: Lanes,
    centre: Lanes,
}

pub(crate) struct Strings {
    rings: Rings,
    tap: Tap,
    /// The tap as it was at the start of the tick, while `change` is not `None`.
    old_tap: Tap,
    change: Change,
    frequency: Lanes,
    /// The lanes that have yet to reach the frequency last asked for.
    pub sliding: Mask,
    pole: Lanes,
    low_pass: Lanes,
    gain: Ramp,
    dispersion: Dispersion,
    bridge: Bridge,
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
            old_tap: tap.clone(),
            tap,
            change: Change::None,
            frequency: zero,
            sliding: 0,
            pole: zero,
            low_pass: zero,
            gain: Ramp::default(),
            dispersion: Dispersion::default(),
            bridge: Bridge::default(),
            bow: Bow::new(longest),
            pickup: Pickup::default(),
        }
    }

    /// Ends the last tick's changes. Call it on each point of the grid.
    #[inline(always)]
    pub fn settle(&mut self) {
        self.change = Change::None;
        self.gain.settle();
        self.bow.settle();
        self.pickup.settle();
    }

    /// Tunes lanes; those that start are silent and get the `wanted` parts. Others may move only
    /// on a point of the grid.
    #[inline(always)]
    pub fn aim(&mut self, cpu: Cpu, aim: Aim, settings: &mut Settings, wanted: Parts) {
        let reachable = settings.frequency.zip(self.frequency, |wanted, now| {
            let step = (FASTEST_SLIDE.0 * now).min(FASTEST_SLIDE.1);
            wanted.max(now / (1.0 + step)).min(now * (1.0 + step))
        });
        self.sliding = self.sliding & !aim.lanes()
            | (reachable - settings.frequency).mask(|rest| rest != 0.0) & aim.moving;
        settings.frequency.take(aim.moving, reachable);
        self.frequency.take(aim.lanes(), settings.frequency);
        if aim.starting != 0 {
            self.choose_parts(aim.starting, settings, wanted);
        }
        if self.bow.lanes != 0 {
            self.bow.aim(aim.within(self.bow.lanes), settings);
        }
        let (stiff, buzzing, outside) = (self.dispersion.lanes, self.bridge.lanes, &self.bow.distance());
        let mut solve = Solve { settings, stiff, buzzing, outside, solved: Loop::default() };
        let lanes = aim.lanes();
        for_groups(cpu, lanes, &mut solve);
        let solved = &solve.solved;

        let shift = Lanes::from_fn(|lane| self.tap.delays[lane] as i32 as f32) - solved.delay;
        let shifted = aim.moving & shift.mask(|shift| shift != 0.0);
        if aim.moving != 0 {
            self.old_tap.clone_from(&self.tap);
            self.change = if shifted == 0 { Change::Glide } else { Change::Fade };
        }
        self.rings.fit(shifted, solved.period);
        for lane in lanes_in(shifted) {
            self.tap.delays[lane] = solved.delay[lane] as u32;
            self.tap.last_in[lane] = self.rings.past(lane, self.tap.delays[lane] + 1);
        }
        self.tap.fraction.take(lanes, solved.fraction);
        self.pole.take(lanes, solved.pole);
        if stiff | buzzing != 0 {
            self.dispersion.coefficient.take(lanes & stiff, solved.dispersion);
            self.bridge.rest.take(lanes & buzzing, solved.bridge);
            self.bridge.buzz.take(lanes & buzzing, settings.buzz);
        }
        self.gain.aim(aim, solved.gain);
        self.pickup.aim(aim, settings.pickup, solved.period);
        if aim.starting != 0 {
            self.start(aim, solved);
        }
    }

    fn choose_parts(&mut self, starting: Mask, settings: &Settings, wanted: Parts) {
        let roomy = settings.frequency.mask(|frequency| frequency * ROOMY_PERIOD <= 1.0);
        // A bow locks the partials to one period, which only a plain loop keeps in tune.
        let free = starting & roomy & !wanted.bowed;
        self.dispersion.lanes |= wanted.stiff & free;
        self.bridge.lanes |= wanted.buzzing & free;
        self.bow.lanes |= wanted.bowed & starting;
    }

    fn start(&mut self, aim: Aim, solved: &Loop) {
        self.forget(aim.starting);
        self.old_tap.fraction.take(aim.starting, self.tap.fraction);
        for lane in lanes_in(aim.starting) {
            let (period, delay) = (solved.period[lane], solved.delay[lane] as u32);
            self.rings.clear(lane, period);
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (delay, delay);
            if self.bow.lanes >> lane & 1 != 0 {
                self.bow.catch(lane, period, self.rings.now(aim.left), &mut self.rings);
            }
        }
    }

    fn forget(&mut self, lanes: Mask) {
        let taps = [&mut self.tap, &mut self.old_tap].map(|tap| [&mut tap.last_in, &mut tap.last_out]);
        let others = [&mut self.low_pass, &mut self.bridge.state, &mut self.bridge.centre];
        for state in taps.into_iter().flatten().chain(others).chain(&mut self.dispersion.last) {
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
        self.sliding &= !lanes;
        self.dispersion.lanes &= !lanes;
        self.bridge.lanes &= !lanes;
        for lane in lanes_in(lanes) {
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (TILE as u32, TILE as u32);
        }
    }

    /// Writes the strings' sound to `output`. On a bowed string, `input` roughens the bow's speed.
    #[inline]
    pub fn process(&mut self, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
        kernel::run(self, span, input, output);
        self.pickup.process(span, &mut self.rings, output);
        if output.len() == span.left {
            self.rings.end_tick(span.active);
        }
    }
}
