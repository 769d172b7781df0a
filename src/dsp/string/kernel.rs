//! The strings' loops, a tile at a time: load from the rings, filter across voices, store back.

use super::tuning::BRIDGE_SHARE;
use super::{STAGES, Strings, Tap};
use crate::dsp::ramp::{Span, countdown};
use crate::dsp::simd::{Kernel, Lanes, TICK, TILE, Vector, for_groups};

/// How far the bridge's delay swings with the string, as a share of its square root.
const BUZZ_DEPTH: f32 = 0.15;

/// The string meets the bridge fully at 1 over this amplitude.
const BUZZ_CONTACT: f32 = 6.0;

#[inline]
pub(super) fn run(strings: &mut Strings, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
    let plain = strings.parts.stiff | strings.parts.buzzing | strings.parts.bowed == 0;
    let left = span.left;
    // Plain loops get their own code, in which all the state stays in registers.
    match (plain, strings.retuning) {
        (true, false) => {
            for_groups(span.cpu, span.active, &mut Loops::<true, false> { strings, left, input, output })
        }
        (true, true) => {
            for_groups(span.cpu, span.active, &mut Loops::<true, true> { strings, left, input, output })
        }
        (false, _) => {
            for_groups(span.cpu, span.active, &mut Loops::<false, true> { strings, left, input, output })
        }
    }
}

struct Loops<'a, const PLAIN: bool, const MAY_RETUNE: bool> {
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
        self.last_out = (-self.coefficient).mul_add(self.last_out, self.coefficient.mul_add(x, self.last_in));
        self.last_in = x;
        self.last_out
    }
}

/// The state that every loop has.
struct Group<V> {
    tap: AllPass<V>,
    old_tap: AllPass<V>,
    pole: V,
    low_pass: V,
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

impl<const PLAIN: bool, const MAY_RETUNE: bool> Kernel for Loops<'_, PLAIN, MAY_RETUNE> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let strings = &*self.strings;
        let retuning = MAY_RETUNE && (PLAIN || strings.retuning);
        let mut group = Group {
            tap: AllPass::<V>::of(simd, &strings.tap, at),
            old_tap: AllPass::of(simd, &strings.old_tap, at),
            pole: V::load(simd, &strings.pole, at),
            low_pass: V::load(simd, &strings.low_pass, at),
        };
        // A tile cannot be longer than the shortest loop, whose samples it would need.
        let old_delays = if retuning { &strings.old_tap.delays } else { &strings.tap.delays };
        let mut reach = TILE as u32;
        for (&new, &old) in strings.tap.delays[at..at + V::WIDTH].iter().zip(&old_delays[at..]) {
            reach = reach.min(new.min(old));
        }
        let (length, mut done) = (self.output.len(), 0);
        while reach as usize == TILE && done + TILE <= length {
            self.tile(simd, at, &mut group, retuning, done, TILE);
            done += TILE;
        }
        while done < length {
            let count = (length - done).min(reach.max(1) as usize);
            self.tile(simd, at, &mut group, retuning, done, count);
            done += count;
        }
        group.tap.keep(&mut self.strings.tap, at);
        group.low_pass.store(&mut self.strings.low_pass, at);
        if retuning {
            group.old_tap.keep(&mut self.strings.old_tap, at);
        }
    }
}

impl<const PLAIN: bool, const MAY_RETUNE: bool> Loops<'_, PLAIN, MAY_RETUNE> {
    #[inline(always)]
    fn tile<V: Vector>(
        &mut self,
        simd: V::Simd,
        at: usize,
        group: &mut Group<V>,
        retuning: bool,
        done: usize,
        count: usize,
    ) {
        let strings = &mut *self.strings;
        let time = strings.rings.now.wrapping_add(done as u32);
        let place = countdown::<V>(simd, self.left - done);
        let gain = strings.gain.line::<V>(simd, at);
        let mut tile = strings.rings.read::<V>(simd, at, time, &strings.tap.delays);
        each!(i < count => { tile[i] = group.tap.next(tile[i]) });
        if retuning {
            // Moving an all-pass tap would click, so the new one fades in over the tick.
            let old = strings.rings.read::<V>(simd, at, time, &strings.old_tap.delays);
            each!(i < count => {
                let difference = (tile[i] - group.old_tap.next(old[i])) * (1.0 / TICK as f32);
                tile[i] = difference.mul_add(place + i as f32, tile[i]);
            });
        }
        let through = -group.pole + 1.0;
        each!(i < count => {
            group.low_pass = group.pole.mul_add(group.low_pass, through * tile[i]);
            tile[i] = group.low_pass;
        });
        if !PLAIN && strings.parts.stiff != 0 {
            disperse(simd, at, strings, &mut tile, count);
        }
        if !PLAIN && strings.parts.buzzing != 0 {
            buzz(simd, at, strings, &mut tile, count);
        }
        each!(i < count => { tile[i] *= if retuning { gain.at(place + i as f32) } else { gain.end } });

        let output = &mut self.output[done..done + count];
        let input = self.input.map(|input| &input[done..done + count]);
        if !PLAIN && strings.parts.bowed != 0 {
            each!(i < count => { tile[i].store(&mut output[i], at) });
            strings.bow.rub::<V>(simd, at, strings.parts.bowed, time, self.left - done, input, output);
            each!(i < count => { tile[i] = V::load(simd, &output[i], at) });
        } else {
            if let Some(input) = input {
                each!(i < count => { tile[i] += V::load(simd, &input[i], at) });
            }
            each!(i < count => { tile[i].store(&mut output[i], at) });
        }
        strings.rings.write(at, time, tile);
    }
}

/// Equal all-passes in a row, which let high partials round the loop sooner.
#[inline(always)]
fn disperse<V: Vector>(simd: V::Simd, at: usize, strings: &mut Strings, tile: &mut [V; TILE], count: usize) {
    let coefficient = V::load(simd, &strings.dispersion, at);
    let stiff = V::choice(simd, strings.parts.stiff, at);
    let mut last = [coefficient; STAGES + 1];
    for (last, kept) in last.iter_mut().zip(&strings.dispersed) {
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
    for (last, kept) in last.iter().zip(&mut strings.dispersed) {
        last.store(kept, at);
    }
}

/// A bridge that shortens the string when it swings one way and lengthens it the other.
///
/// The all-pass is a rotation of input and state, so it adds no energy however fast its angle moves.
#[inline(always)]
fn buzz<V: Vector>(simd: V::Simd, at: usize, strings: &mut Strings, tile: &mut [V; TILE], count: usize) {
    let rest = V::load(simd, &strings.bridge_rest, at);
    let swing = rest * V::load(simd, &strings.buzz, at) * BUZZ_DEPTH;
    let buzzing = V::choice(simd, strings.parts.buzzing, at);
    let (mut state, mut centre) = (V::load(simd, &strings.bridge, at), V::load(simd, &strings.centre, at));
    // The contact is reckoned from the string's mean over a few periods, so that DC cannot jam it.
    let centring = rest.with(0.3 * BRIDGE_SHARE) / (rest * rest);
    each!(i < count => {
        let x = tile[i];
        centre = centring.mul_add(x - centre, centre);
        let root = swing.mul_add(((x - centre) * BUZZ_CONTACT).clamp(-1.0, 1.0), rest);
        let scale = x.with(2.0) / root.mul_add(root, x.with(1.0));
        let (sine, cosine) = (scale - 1.0, scale * root);
        tile[i] = V::select(buzzing, sine.mul_add(x, cosine * state), x);
        state = (-sine).mul_add(state, cosine * x);
    });
    state.store(&mut strings.bridge, at);
    centre.store(&mut strings.centre, at);
}
