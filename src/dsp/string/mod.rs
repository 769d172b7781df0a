//! The string: a bank of waveguides, side by side in lanes.
//!
//! It is the loop of Karplus and Strong (1983), with the tuning all-pass of Jaffe and Smith (1983). A voice
//! has one such loop for each of its one or two planes of vibration.
//!
//! ```text
//! x ─▶ add, or bow ─┬─ y ─▶ pickup ─▶ output
//!          ▲        └─▶ ring ─▶ fraction ─▶ ripple ─▶ low-pass ─▶ shelves ─┐
//!          └─────────── coupling ◀─ gain ◀─ bridge ◀─ dispersion ◀─────────┘
//!                          ⇅
//!                   the other plane
//! ```
//!
//! These are the stages in order. Each takes `u` from the one before, and `0 : u` is `u` a sample ago. Those
//! marked * are optional, and a note keeps the [`Options`] that it starts with.
//!
//! | Stage | Gives | For | File |
//! | --- | --- | --- | --- |
//! | Ring | `delay(n, y)` | The period's whole samples | `rings.rs` |
//! | Fraction | `v = (0 : u) + a·(u − (0 : v))` | The rest of the period | `tap.rs` |
//! | Ripple * | `(1 − share)·u + share·delay(n − gap, y)` | Uneven decay | `losses.rs` |
//! | Low-pass | `v = (1 − pole)·u + pole·(0 : v)` | The treble's loss | `group.rs` |
//! | Shelves * | `u − depth·high_pass(u)`, twice | A gentler slope of that loss | `losses.rs` |
//! | Dispersion * | Six all-passes, of first or second order | Stiffness | `dispersion.rs` |
//! | Bridge * | An all-pass whose delay follows `u` | Buzz | `bridge.rs` |
//! | Gain | `gain·u` | The fundamental's decay | `group.rs` |
//! | Coupling | `u − coupling·(u + u′)`, with the other plane's `u′` | A fast decay, then a slow one | `kernel.rs` |
//! | Add | `y = u + x` | A stroke | `group.rs` |
//! | or Bow * | `y = w + friction(speed·(1 + x) + u − w)`, with `w` back from the bridge | Stick and slip | `bow.rs` |
//! | Pickup | `y − delay(position·period, y)`, levelled | The place that is heard | `pickup.rs` |
//!
//! A bowed loop has no other optional stage and no coupling. `engine/bank/parts/string.rs` detunes the two planes
//! and mixes their outputs.
//!
//! On the control grid, [`Strings::update`] has `tuning.rs` solve the [`Settings`] (`settings.rs`) for the stages'
//! coefficients, which [`Strings`] (`state.rs`) holds. Between its points, [`Strings::process`] has `kernel.rs`
//! step through the samples a tile at a time, and `group.rs` take each tile round the loop. For a few voices,
//! `folded.rs` runs both planes in one vector.

mod bow;
mod bridge;
mod dispersion;
mod folded;
mod group;
mod kernel;
mod losses;
mod pickup;
mod rings;
mod settings;
mod state;
mod tap;
#[cfg(test)]
mod tests;
mod tuning;

use bow::Bow;
pub(crate) use bow::lightness;
use bridge::Bridge;
use dispersion::Dispersion;
pub(crate) use losses::RIPPLE_SHARE;
use losses::{Ripple, Shelves};
use pickup::Pickup;
use rings::Rings;
pub(crate) use settings::{HIGHEST, LOWEST_HERTZ, Options, Settings};
pub(crate) use state::Strings;
use tap::{Change, Tap};
pub(crate) use tuning::LOW_PASS_SHARE;
use tuning::{Loop, Solve};

use super::ramp::{Ramp, Span, Transition};
use super::simd::{Cpu, LANES, Lanes, Mask, TICK, TILE, for_groups, lanes_in};

/// The delay of an idle lane. It is long enough not to shorten the steps that the lane's group takes.
const IDLE_DELAY: u32 = 2 * TILE as u32;

/// Loops shorter than this have no room for dispersion or a buzzing bridge.
const ROOMY_PERIOD: f32 = 16.0;

/// The most that a loop's length changes in a tick, in samples and as a share. Any faster, and the wave would
/// be resampled unevenly, which costs level and leaves DC.
const FASTEST_SLIDE: (f32, f32) = (0.15 * TICK as f32, 0.03);

impl Strings {
    /// Strings with room for loops of up to `longest` samples.
    pub fn new(sample_rate: f32, longest: f32) -> Self {
        let zero = Lanes::ZERO;
        let tap = Tap { delays: [IDLE_DELAY; LANES], fraction: zero, last_in: zero, last_out: zero };
        Self {
            sample_rate,
            rings: Rings::new(longest),
            old_tap: tap.clone(),
            tap,
            change: Change::None,
            frequency: zero,
            sliding: 0,
            pole: zero,
            low_pass: zero,
            gain: Ramp::default(),
            shelves: Shelves::default(),
            ripple: Ripple::default(),
            dispersion: Dispersion::default(),
            bridge: Bridge::default(),
            bow: Bow::new(longest, sample_rate),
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

    /// Tunes the lanes in `transition`. Starting lanes are cleared and get the `wanted` stages. Other lanes
    /// may move only on a point of the grid.
    #[inline(always)]
    pub fn update(&mut self, cpu: Cpu, transition: Transition, settings: &mut Settings, wanted: Options) {
        let reachable = settings.frequency.zip(self.frequency, |wanted, now| {
            let step = (FASTEST_SLIDE.0 * now).min(FASTEST_SLIDE.1);
            wanted.max(now / (1.0 + step)).min(now * (1.0 + step))
        });
        self.sliding = self.sliding & !transition.lanes()
            | (reachable - settings.frequency).mask(|rest| rest != 0.0) & transition.moving;
        settings.frequency.take(transition.moving, reachable);
        self.frequency.take(transition.lanes(), settings.frequency);
        if transition.starting != 0 {
            self.choose_options(transition.starting, settings, wanted);
        }
        if self.bow.lanes != 0 {
            self.bow.update(transition.within(self.bow.lanes), settings);
        }
        let (first_order, buzzing, outside) =
            (self.dispersion.first_order.lanes, self.bridge.lanes, &self.bow.distance());
        let (lanes, kilohertz) = (transition.lanes(), 1000.0 / self.sample_rate);
        let Self { dispersion, shelves, ripple, .. } = self;
        let solved = Loop::default();
        let mut solve =
            Solve { settings, buzzing, outside, lanes, kilohertz, dispersion, shelves, ripple, solved };
        for_groups(cpu, lanes, &mut solve);
        let solved = solve.solved;

        let shift = Lanes::from_fn(|lane| self.tap.delays[lane] as i32 as f32) - solved.delay;
        let shifted = transition.moving & shift.mask(|shift| shift != 0.0);
        if transition.moving != 0 {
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
        if first_order | buzzing != 0 {
            self.dispersion.first_order.coefficient.take(lanes & first_order, solved.dispersion);
            self.bridge.rest.take(lanes & buzzing, solved.bridge);
            self.bridge.buzz.take(lanes & buzzing, settings.buzz);
        }
        self.gain.set_target(transition, solved.gain);
        self.pickup.update(transition, settings.pickup, solved.period);
        if transition.starting != 0 {
            self.start(transition, &solved);
        }
    }

    fn choose_options(&mut self, starting: Mask, settings: &Settings, wanted: Options) {
        let roomy = settings.frequency.mask(|frequency| frequency * ROOMY_PERIOD <= 1.0);
        // A bow locks the partials to one period, which only a plain loop keeps in tune.
        let free = starting & roomy & !wanted.bowed;
        self.dispersion.start(wanted.stiff & free, settings.frequency, settings.stiffness, self.sample_rate);
        self.shelves.lanes |= wanted.sloped & starting & !wanted.bowed;
        self.ripple.lanes |= wanted.uneven & free;
        self.bridge.lanes |= wanted.buzzing & free;
        self.bow.lanes |= wanted.bowed & starting;
    }

    fn start(&mut self, transition: Transition, solved: &Loop) {
        self.forget(transition.starting);
        self.old_tap.fraction.take(transition.starting, self.tap.fraction);
        for lane in lanes_in(transition.starting) {
            let (period, delay) = (solved.period[lane], solved.delay[lane] as u32);
            self.rings.clear(lane, period);
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (delay, delay);
            if self.bow.lanes >> lane & 1 != 0 {
                self.bow.catch(lane, period, self.rings.now(transition.left), &mut self.rings);
            }
        }
    }

    fn forget(&mut self, lanes: Mask) {
        let taps = [&mut self.tap, &mut self.old_tap].map(|tap| [&mut tap.last_in, &mut tap.last_out]);
        let others = [&mut self.low_pass, &mut self.bridge.state, &mut self.bridge.centre];
        // An idle lane is computed along with its group, so its ring's last samples linger in these filters.
        let sections = self.shelves.state.iter_mut().flatten().chain(self.dispersion.states());
        for state in taps.into_iter().flatten().chain(others).chain(sections) {
            state.take(lanes, Lanes::ZERO);
        }
    }

    /// Opens the loops of `lanes`, so that they neither ring nor slow their group.
    pub fn stop(&mut self, lanes: Mask) {
        let transition = Transition::at_once(lanes);
        self.gain.set_target(transition, Lanes::ZERO);
        self.pickup.update(transition, Lanes::ZERO, Lanes::ZERO);
        self.bow.lift(lanes);
        self.forget(lanes);
        self.sliding &= !lanes;
        self.shelves.stop(lanes);
        self.ripple.stop(lanes);
        self.dispersion.stop(lanes);
        self.bridge.lanes &= !lanes;
        for lane in lanes_in(lanes) {
            (self.tap.delays[lane], self.old_tap.delays[lane]) = (IDLE_DELAY, IDLE_DELAY);
        }
    }

    /// Writes the strings' sound to `output`. On a bowed string, `input` roughens the bow's speed.
    #[inline]
    pub fn process(&mut self, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
        kernel::run(self, span, input, output);
        self.listen(span, output);
    }

    /// Writes the sound of two strings on one bridge to `outputs`. The bridge takes the share `coupling` of their sum
    /// from each, so in step they die fast, and out of step they ring on, as Weinreich (1977) showed.
    #[inline]
    pub fn process_pair(
        pair: &mut [Self; 2],
        coupling: &Lanes,
        span: Span,
        inputs: [Option<&[Lanes]>; 2],
        outputs: [&mut [Lanes]; 2],
    ) {
        let [first, second] = outputs;
        if let Some(lanes) = folded::lanes(pair, span) {
            folded::run(pair, coupling, (span, lanes), inputs, [first, second]);
            return pair.iter_mut().for_each(|plane| plane.end_run(span, first.len()));
        }
        if *coupling == Lanes::ZERO {
            pair[0].process(span, inputs[0], first);
            return pair[1].process(span, inputs[1], second);
        }
        kernel::run_coupled(pair, coupling, span, inputs, [first, second]);
        pair[0].listen(span, first);
        pair[1].listen(span, second);
    }

    #[inline]
    fn listen(&mut self, span: Span, output: &mut [Lanes]) {
        self.pickup.process(span, &mut self.rings, output);
        self.end_run(span, output.len());
    }

    #[inline]
    fn end_run(&mut self, span: Span, length: usize) {
        if length == span.left {
            self.rings.end_tick(span.active);
        }
    }
}
