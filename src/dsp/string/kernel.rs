//! Runs the strings' loops, alone or in coupled pairs, a tile at a time.

use super::group::Group;
use super::state::Strings;
use super::tap::Change;
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Kernel, Lanes, TILE, Vector, for_groups};

#[inline]
pub(super) fn run(strings: &mut Strings, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
    let Strings { shelves, ripple, dispersion, bridge, bow, .. } = &*strings;
    let plain = shelves.lanes | ripple.lanes | dispersion.lanes() | bridge.lanes | bow.lanes == 0;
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

impl<const PLAIN: bool, const MAY_CHANGE: bool> Kernel for Loops<'_, PLAIN, MAY_CHANGE> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let length = self.output.len();
        let mut runs = None;
        let mut group =
            Group::<V>::new::<PLAIN, MAY_CHANGE>(simd, at, self.strings, None, self.left, &mut runs);
        let mut done = 0;
        if PLAIN && group.reach == 2 * TILE && length >= TILE {
            let mut next = group.fetch(0);
            while done + TILE <= length {
                let tile = group.returning(next, done, TILE);
                // The next tile is fetched early, so that the processor loads it while it waits for the filters.
                if done + 2 * TILE <= length {
                    next = group.fetch(done + TILE);
                }
                group.send(tile, done, TILE, self.input, self.output);
                done += TILE;
            }
        }
        while group.reach >= TILE && done + TILE <= length {
            let tile = group.returning(group.fetch(done), done, TILE);
            group.send(tile, done, TILE, self.input, self.output);
            done += TILE;
        }
        while done < length {
            let count = (length - done).min(group.reach).min(TILE);
            let tile = group.returning(group.fetch(done), done, count);
            group.send(tile, done, count, self.input, self.output);
            done += count;
        }
        group.keep();
    }
}

#[inline]
pub(super) fn run_coupled(
    pair: &mut [Strings; 2],
    coupling: &Lanes,
    span: Span,
    inputs: [Option<&[Lanes]>; 2],
    outputs: [&mut [Lanes]; 2],
) {
    for_groups(span.cpu, span.active, &mut Coupled { pair, coupling, left: span.left, inputs, outputs });
}

struct Coupled<'a> {
    pair: &'a mut [Strings; 2],
    coupling: &'a Lanes,
    left: usize,
    inputs: [Option<&'a [Lanes]>; 2],
    outputs: [&'a mut [Lanes]; 2],
}

impl Kernel for Coupled<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let ([first, second], [first_runs, second_runs]) = (&mut *self.pair, &mut [None, None]);
        let mut groups = [
            Group::<V>::new::<false, true>(simd, at, first, None, self.left, first_runs),
            Group::<V>::new::<false, true>(simd, at, second, None, self.left, second_runs),
        ];
        let (coupling, reach) = (-V::load(simd, self.coupling, at), groups[0].reach.min(groups[1].reach));
        let (length, mut done) = (self.outputs[0].len(), 0);
        while reach >= TILE && done + TILE <= length {
            exchange(&mut groups, coupling, done, TILE, self.inputs, &mut self.outputs);
            done += TILE;
        }
        while done < length {
            let count = (length - done).min(reach).min(TILE);
            exchange(&mut groups, coupling, done, count, self.inputs, &mut self.outputs);
            done += count;
        }
        for group in groups {
            group.keep();
        }
    }
}

/// Runs a tile of both planes, with the bridge taking its share of their sum from each.
#[inline(always)]
fn exchange<V: Vector>(
    groups: &mut [Group<V>; 2],
    coupling: V,
    done: usize,
    count: usize,
    inputs: [Option<&[Lanes]>; 2],
    outputs: &mut [&mut [Lanes]; 2],
) {
    let mut tiles = [[coupling; TILE]; 2];
    for (tile, group) in tiles.iter_mut().zip(&mut *groups) {
        *tile = group.returning(group.fetch(done), done, count);
    }
    let [first, second] = &mut tiles;
    for (first, second) in first.iter_mut().zip(second) {
        let taken = coupling * (*first + *second);
        (*first, *second) = (*first + taken, *second + taken);
    }
    for (plane, group) in groups.iter_mut().enumerate() {
        group.send(tiles[plane], done, count, inputs[plane], outputs[plane]);
    }
}
