//! The strings' loops, a tile at a time: load from the rings, filter across voices, store back.

use super::bow::Bow;
use super::rings::Runs;
use super::tuning::BRIDGE_SHARE;
use super::{Bridge, Change, Dispersion, STAGES, Strings, Tap};
use crate::dsp::ramp::{Line, Span, countdown};
use crate::dsp::simd::{Kernel, LANES, Lanes, TICK, TILE, Vector, for_groups};

/// How far the bridge's delay swings with the string, as a share of its square root.
const BUZZ_DEPTH: f32 = 0.15;

/// The string meets the bridge fully at 1 over this amplitude.
const BUZZ_CONTACT: f32 = 6.0;

#[inline]
pub(super) fn run(strings: &mut Strings, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
    let plain = strings.dispersion.lanes | strings.bridge.lanes | strings.bow.lanes == 0;
    let Span { cpu, active, left } = span;
    // Plain loops get their own code, in which all the state stays in registers.
    match (plain, strings.change != Change::None) {
        (true, false) => for_groups(cpu, active, &mut Loops::<true, false> { strings, left, input, output }),
        (true, true) => for_groups(cpu, active, &mut Loops::<true, true> { strings, left, input, output }),
        (false, _) => for_groups(cpu, active, &mut Loops::<false, true> { strings, left, input, output }),
    }
}

struct Loops<'a, const PLAIN: bool, const MAY_CHANGE: bool> {
    strings: &'a mut Strings,
    left: usize,
    input: Option<&'a [Lanes]>,
    output: &'a mut [Lanes],
}

/// `y = a·x + (0 : x) − a·(0 : y)`, ordered so that each sample waits on one operation only.
#[derive(Clone, Copy)]
struct AllPass<V> {
    coefficient: V,
    last_in: V,
    last_out: V,
}

impl<V: Vector> AllPass<V> {
    #[inline(always)]
    fn of(simd: V::Simd, tap: &Tap, at: usize) -> Self {
        Self {
            coefficient: V::load(simd, &tap.fraction, at),
            last_in: V::load(simd, &tap.last_in, at),
            last_out: V::load(simd, &tap.last_out, at),
        }
    }

    #[inline(always)]
    fn keep(self, tap: &mut Tap, at: usize) {
        self.last_in.store(&mut tap.last_in, at);
        self.last_out.store(&mut tap.last_out, at);
    }

    #[inline(always)]
    fn next(&mut self, x: V) -> V {
        self.next_with(self.coefficient, x)
    }

    #[inline(always)]
    fn next_with(&mut self, coefficient: V, x: V) -> V {
        self.last_out = (-coefficient).mul_add(self.last_out, coefficient.mul_add(x, self.last_in));
        self.last_in = x;
        self.last_out
    }
}

/// One group of loops, while it runs.
struct Group<'a, V: Vector> {
    simd: V::Simd,
    at: usize,
    now: u32,
    left: usize,
    head: &'a Runs<'a>,
    tap: (&'a Runs<'a>, AllPass<V>),
    /// While the loops change: the coefficient's step a sample, and any tap that is fading out.
    glide: Option<V>,
    old_tap: Option<(&'a Runs<'a>, AllPass<V>)>,
    pole: V,
    low_pass: V,
    gain: Line<V>,
    /// Left out if no loop of the bank has any of them.
    extras: Option<(&'a mut Dispersion, &'a mut Bridge, &'a mut Bow)>,
    input: Option<&'a [Lanes]>,
    output: &'a mut [Lanes],
}

/// Runs `$body` on the first `$count` samples of a tile, unrolled so that they stay in registers.
macro_rules! each {
    ($index:ident < $count:expr => $body:block) => {
        #[allow(clippy::needless_range_loop)]
        for $index in 0..TILE {
            if $index < $count {
                $body
            }
        }
    };
}

impl<const PLAIN: bool, const MAY_CHANGE: bool> Kernel for Loops<'_, PLAIN, MAY_CHANGE> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Strings { rings, tap, old_tap, change, pole, low_pass, gain, dispersion, bridge, bow, .. } =
            &mut *self.strings;
        let change = if MAY_CHANGE { *change } else { Change::None };
        let fading = change == Change::Fade;
        let old_delays = if fading { &old_tap.delays } else { &tap.delays };
        // A tile cannot be longer than the shortest loop, whose samples it would need.
        let mut reach = TILE as u32;
        for (&new, &old) in tap.delays[at..at + V::WIDTH].iter().zip(&old_delays[at..]) {
            reach = reach.min(new.min(old));
        }
        let (length, now) = (self.output.len(), rings.now(self.left));
        let (two, three);
        let runs: &[Runs] = if fading {
            three = rings.runs::<V, 3>(at, self.left, [&[0; LANES], &tap.delays, old_delays]);
            &three
        } else {
            two = rings.runs::<V, 2>(at, self.left, [&[0; LANES], &tap.delays]);
            &two
        };
        let mut group = Group {
            simd,
            at,
            now,
            left: self.left,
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
            pole: V::load(simd, pole, at),
            low_pass: V::load(simd, low_pass, at),
            gain: gain.line(simd, at),
            extras: if PLAIN { None } else { Some((dispersion, bridge, bow)) },
            input: self.input,
            output: self.output,
        };
        let mut done = 0;
        while reach as usize == TILE && done + TILE <= length {
            group.tile(done, TILE);
            done += TILE;
        }
        while done < length {
            let count = (length - done).min(reach.max(1) as usize);
            group.tile(done, count);
            done += count;
        }
        group.tap.1.keep(tap, at);
        group.low_pass.store(low_pass, at);
        if let Some((_, all_pass)) = group.old_tap {
            all_pass.keep(old_tap, at);
        }
    }
}

impl<V: Vector> Group<'_, V> {
    #[inline(always)]
    fn tile(&mut self, done: usize, count: usize) {
        let (simd, at) = (self.simd, self.at);
        let place = countdown::<V>(simd, self.left - done);
        let mut tile = self.tap.0.read::<V>(simd, done);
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
        let through = -self.pole + 1.0;
        each!(i < count => {
            self.low_pass = self.pole.mul_add(self.low_pass, through * tile[i]);
            tile[i] = self.low_pass;
        });
        if let Some((dispersion, bridge, _)) = &mut self.extras {
            if dispersion.lanes != 0 {
                disperse(simd, at, dispersion, &mut tile, count);
            }
            if bridge.lanes != 0 {
                buzz(simd, at, bridge, &mut tile, count);
            }
        }
        let changing = self.glide.is_some();
        each!(i < count => { tile[i] *= if changing { self.gain.at(place + i as f32) } else { self.gain.end } });

        let output = &mut self.output[done..done + count];
        let input = self.input.map(|input| &input[done..done + count]);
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

/// Equal all-passes in a row, which let high partials round the loop sooner.
#[inline(always)]
fn disperse<V: Vector>(
    simd: V::Simd,
    at: usize,
    dispersion: &mut Dispersion,
    tile: &mut [V; TILE],
    count: usize,
) {
    let coefficient = V::load(simd, &dispersion.coefficient, at);
    let stiff = V::choice(simd, dispersion.lanes, at);
    let mut last = [coefficient; STAGES + 1];
    for (last, kept) in last.iter_mut().zip(&dispersion.last) {
        *last = V::load(simd, kept, at);
    }
    each!(i < count => {
        let mut x = tile[i];
        for stage in 0..STAGES {
            let y = coefficient.mul_add(x - last[stage + 1], last[stage]);
            (last[stage], x) = (x, y);
        }
        last[STAGES] = x;
        tile[i] = V::select(stiff, x, tile[i]);
    });
    for (last, kept) in last.iter().zip(&mut dispersion.last) {
        last.store(kept, at);
    }
}

/// A bridge that shortens the string when it swings one way and lengthens it the other.
///
/// The all-pass is a rotation of input and state, so it adds no energy however fast its angle moves.
#[inline(always)]
fn buzz<V: Vector>(simd: V::Simd, at: usize, bridge: &mut Bridge, tile: &mut [V; TILE], count: usize) {
    let rest = V::load(simd, &bridge.rest, at);
    let swing = rest * V::load(simd, &bridge.buzz, at) * BUZZ_DEPTH;
    let buzzing = V::choice(simd, bridge.lanes, at);
    let (mut state, mut centre) = (V::load(simd, &bridge.state, at), V::load(simd, &bridge.centre, at));
    // The contact is reckoned from the string's mean over a few periods, so that DC cannot jam it.
    let centring = rest.with(0.3 * BRIDGE_SHARE) / (rest * rest).max(rest.with(BRIDGE_SHARE));
    each!(i < count => {
        let x = tile[i];
        centre = centring.mul_add(x - centre, centre);
        let root = swing.mul_add(((x - centre) * BUZZ_CONTACT).clamp(-1.0, 1.0), rest);
        let scale = x.with(2.0) / root.mul_add(root, x.with(1.0));
        let (sine, cosine) = (scale - 1.0, scale * root);
        tile[i] = V::select(buzzing, sine.mul_add(x, cosine * state), x);
        state = (-sine).mul_add(state, cosine * x);
    });
    state.store(&mut bridge.state, at);
    centre.store(&mut bridge.centre, at);
}
