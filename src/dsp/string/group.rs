//! One group of loops while it runs: load a tile from the rings, filter across voices, store it back.

use super::bow::Bow;
use super::bridge::Bridge;
use super::dispersion::Dispersion;
use super::losses::Shelves;
use super::rings::{Rings, Runs};
use super::state::Strings;
use super::tap::{AllPass, Change, Tap};
use crate::dsp::ramp::{Line, countdown};
use crate::dsp::simd::{LANES, Lanes, Mask, TICK, TILE, Vector, each};

/// The loops of one group of lanes, with their state in registers while they run.
pub(super) struct Group<'a, V: Vector> {
    simd: V::Simd,
    at: usize,
    lanes: Mask,
    now: u32,
    left: usize,
    /// How many samples can be read from the taps before any is written: the shortest delay, up to two tiles.
    pub reach: usize,
    head: &'a Runs<'a>,
    tap: (&'a Runs<'a>, AllPass<V>),
    /// While the pitch moves, the step a sample in the tuning all-pass's coefficient. `old_tap` is any tap
    /// that fades out.
    glide: Option<V>,
    old_tap: Option<(&'a Runs<'a>, AllPass<V>)>,
    ripple: Option<(&'a Runs<'a>, V)>,
    pole: V,
    low_pass: V,
    gain: Line<V>,
    /// The optional stages, or `None` if no loop of the bank has any of them.
    extras: Option<(&'a mut Shelves, &'a mut Dispersion, &'a mut Bridge, &'a mut Bow)>,
    /// Where [`Group::keep`] stores the state of the taps and the low-pass.
    kept: (&'a mut Tap, &'a mut Tap, &'a mut Lanes),
}

/// A group's places on the rings: the write head, the tap, any old tap, and any ripple's tap. Each takes time
/// to find, so only those in use are held.
#[allow(clippy::large_enum_variant)]
pub(super) enum Taps<'a> {
    Two([Runs<'a>; 2]),
    Three([Runs<'a>; 3]),
    Four([Runs<'a>; 4]),
}

impl<'a> Taps<'a> {
    #[inline(always)]
    pub(super) fn as_slice(&self) -> &[Runs<'a>] {
        match self {
            Self::Two(runs) => runs,
            Self::Three(runs) => runs,
            Self::Four(runs) => runs,
        }
    }
}

impl<'a, V: Vector> Group<'a, V> {
    /// Loads the group that starts at the lane `at`. `runs` is storage for its places on the rings.
    #[inline(always)]
    pub(super) fn new<const PLAIN: bool, const MAY_CHANGE: bool>(
        simd: V::Simd,
        at: usize,
        strings: &'a mut Strings,
        guest: Option<&'a mut Rings>,
        left: usize,
        runs: &'a mut Option<Taps<'a>>,
    ) -> Self {
        let Strings {
            rings,
            tap,
            old_tap,
            change,
            pole,
            low_pass,
            gain,
            shelves,
            ripple,
            dispersion,
            bridge,
            bow,
            ..
        } = strings;
        let change = if MAY_CHANGE { *change } else { Change::None };
        let lanes = V::lanes(at);
        let (fading, rippling) = (change == Change::Fade, !PLAIN && ripple.lanes & lanes != 0);
        let old_delays = if fading { &old_tap.delays } else { &tap.delays };
        // A tile cannot be longer than the shortest loop, whose samples it would need.
        let mut reach = 2 * TILE as u32;
        for (&new, &old) in tap.delays[at..at + V::WIDTH].iter().zip(&old_delays[at..]) {
            reach = reach.min(new.min(old));
        }
        let (now, head) = (rings.now(left), &[0; LANES]);
        let runs: &[Runs] = runs
            .insert(if rippling {
                Taps::Four(rings.runs::<V, 4>(
                    guest,
                    at,
                    left,
                    [head, &tap.delays, old_delays, &ripple.delays],
                ))
            } else if fading {
                Taps::Three(rings.runs::<V, 3>(guest, at, left, [head, &tap.delays, old_delays]))
            } else {
                Taps::Two(rings.runs::<V, 2>(guest, at, left, [head, &tap.delays]))
            })
            .as_slice();
        Self {
            simd,
            at,
            lanes,
            now,
            left,
            reach: reach.max(1) as usize,
            head: &runs[0],
            tap: (&runs[1], AllPass::<V>::of(simd, tap, at)),
            glide: match change {
                Change::None => None,
                _ => Some(
                    (V::load(simd, &tap.fraction, at) - V::load(simd, &old_tap.fraction, at))
                        * (1.0 / TICK as f32),
                ),
            },
            old_tap: if fading { Some((&runs[2], AllPass::of(simd, old_tap, at))) } else { None },
            ripple: if rippling { Some((&runs[3], V::load(simd, &ripple.share, at))) } else { None },
            pole: V::load(simd, pole, at),
            low_pass: V::load(simd, low_pass, at),
            gain: gain.line(simd, at),
            extras: if PLAIN { None } else { Some((shelves, dispersion, bridge, bow)) },
            kept: (tap, old_tap, low_pass),
        }
    }

    /// Stores the state that was held in registers.
    #[inline(always)]
    pub(super) fn keep(self) {
        let (tap, old_tap, low_pass) = self.kept;
        self.tap.1.keep(tap, self.at);
        self.low_pass.store(low_pass, self.at);
        if let Some((_, all_pass)) = self.old_tap {
            all_pass.keep(old_tap, self.at);
        }
    }

    /// Reads from the tap the tile that starts `done` samples into the span.
    #[inline(always)]
    pub(super) fn fetch(&self, done: usize) -> [V; TILE] {
        self.tap.0.read::<V>(self.simd, done)
    }

    /// Takes the first `count` samples of a fetched `tile` through the loop's filters and its gain.
    #[inline(always)]
    pub(super) fn returning(&mut self, mut tile: [V; TILE], done: usize, count: usize) -> [V; TILE] {
        let (simd, at) = (self.simd, self.at);
        let place = countdown::<V>(simd, self.left - done);
        if let Some((runs, all_pass)) = &mut self.old_tap {
            let (old, share) = (runs.read::<V>(simd, done), place * (1.0 / TICK as f32));
            each!(i < count => {
                let new = self.tap.1.next(tile[i]);
                tile[i] = (new - all_pass.next(old[i])).mul_add(share + i as f32 / TICK as f32, new);
            });
        } else if let Some(step) = self.glide {
            let end = self.tap.1.coefficient;
            each!(i < count => { tile[i] = self.tap.1.next_with(step.mul_add(place + i as f32, end), tile[i]) });
        } else {
            each!(i < count => { tile[i] = self.tap.1.next(tile[i]) });
        }
        if let Some((runs, share)) = self.ripple {
            let early = runs.read::<V>(simd, done);
            each!(i < count => { tile[i] = share.mul_add(early[i] - tile[i], tile[i]) });
        }
        let through = -self.pole + 1.0;
        each!(i < count => {
            self.low_pass = self.pole.mul_add(self.low_pass, through * tile[i]);
            tile[i] = self.low_pass;
        });
        if let Some((shelves, dispersion, bridge, _)) = &mut self.extras {
            if shelves.lanes & self.lanes != 0 {
                shelves.process(simd, at, &mut tile, count);
            }
            dispersion.process(simd, at, &mut tile, count);
            if bridge.lanes & self.lanes != 0 {
                bridge.process(simd, at, &mut tile, count);
            }
        }
        let changing = self.glide.is_some();
        each!(i < count => { tile[i] *= if changing { self.gain.at(place + i as f32) } else { self.gain.end } });
        tile
    }

    /// Adds the input to `tile`, or bows it, and writes the result to the rings and to `output`.
    #[inline(always)]
    pub(super) fn send(
        &mut self,
        mut tile: [V; TILE],
        done: usize,
        count: usize,
        input: Option<&[Lanes]>,
        output: &mut [Lanes],
    ) {
        let (simd, at) = (self.simd, self.at);
        let output = &mut output[done..done + count];
        let input = input.map(|input| &input[done..done + count]);
        if let Some((.., bow)) = &mut self.extras
            && bow.lanes != 0
        {
            each!(i < count => { tile[i].store(&mut output[i], at) });
            bow.rub::<V>(simd, at, self.now.wrapping_add(done as u32), self.left - done, input, output);
            each!(i < count => { tile[i] = V::load(simd, &output[i], at) });
        } else {
            if let Some(input) = input {
                each!(i < count => { tile[i] += V::load(simd, &input[i], at) });
            }
            each!(i < count => { tile[i].store(&mut output[i], at) });
        }
        self.head.write(done, tile);
    }
}
