//! The string: a bank of waveguides, side by side in lanes.
//!
//! ```text
//! y = x + gain · bridge(dispersion(shelves(low_pass(ripple(fraction(delay(n, y)))))))
//! ```
//!
//! This is the loop of Karplus and Strong (1983) with the tuning all-pass of Jaffe and Smith
//! (1983) and the dispersion cascade of Van Duyne and Smith (1994).

mod bow;
mod bridge;
mod dispersion;
mod group;
mod kernel;
mod losses;
mod pickup;
mod rings;
mod settings;
mod state;
mod stretch;
mod tap;
#[cfg(test)]
mod tests;
mod tile;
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
use stretch::Stretch;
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
            stretch: Stretch::default(),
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
        let (stiff, buzzing, outside) = (self.dispersion.lanes, self.bridge.lanes, &self.bow.distance());
        let (lanes, kilohertz) = (transition.lanes(), 1000.0 / self.sample_rate);
        let Self { stretch, shelves, ripple, .. } = self;
        let solved = Loop::default();
        let mut solve =
            Solve { settings, stiff, buzzing, outside, lanes, kilohertz, stretch, shelves, ripple, solved };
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
        if stiff | buzzing != 0 {
            self.dispersion.coefficient.take(lanes & stiff, solved.dispersion);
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
        let stiff = wanted.stiff & free;
        let bass = if stiff == 0 {
            0
        } else {
            stretch::suits(settings.frequency, settings.stiffness, self.sample_rate)
        };
        self.stretch.lanes |= stiff & bass;
        self.dispersion.lanes |= stiff & !bass;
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
        let sections = self.shelves.state.iter_mut().chain(&mut self.stretch.state).flatten();
        for state in taps.into_iter().flatten().chain(others).chain(&mut self.dispersion.last).chain(sections)
        {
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
        self.stretch.stop(lanes);
        self.dispersion.lanes &= !lanes;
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
        if output.len() == span.left {
            self.rings.end_tick(span.active);
        }
    }
}
