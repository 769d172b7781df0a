//! Both planes of a few strings in one vector: the first in its lower half, and the second in its upper.
//!
//! A loop waits on its own last sample, so a vector that is half empty costs as much as a full one. While the lanes are
//! there to spare, the second plane's state is swapped into the first's idle lanes, and back after the run.

use super::group::Group;
use super::state::Strings;
use super::tap::{Change, Tap};
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Exchange, Kernel, Lanes, Mask, TILE, Vector, for_groups};

/// The lanes that a folded pair takes up, if it can be folded.
#[inline]
pub(super) fn lanes([first, second]: &[Strings; 2], span: Span) -> Option<Mask> {
    let is_changing = |strings: &Strings| (strings.change != Change::None, strings.pickup.moving);
    let half = [2, 4, 8].into_iter().find(|half| span.active < 1 << half && 2 * half <= span.cpu.width())?;
    let are_alike = is_changing(first) == is_changing(second) && first.bow.lanes | second.bow.lanes == 0;
    are_alike.then_some(Mask::MAX >> (Mask::BITS as usize - 2 * half))
}

/// Runs the loops and the pickups of both planes, in the `lanes` that [`lanes`] gave.
#[inline]
pub(super) fn run(
    pair: &mut [Strings; 2],
    coupling: &Lanes,
    (span, lanes): (Span, Mask),
    inputs: [Option<&[Lanes]>; 2],
    outputs: [&mut [Lanes]; 2],
) {
    for_groups(span.cpu, lanes, &mut Folded { pair, coupling, left: span.left, inputs, outputs });
}

struct Folded<'a> {
    pair: &'a mut [Strings; 2],
    coupling: &'a Lanes,
    left: usize,
    inputs: [Option<&'a [Lanes]>; 2],
    outputs: [&'a mut [Lanes]; 2],
}

/// The first half of `lower` and then the first half of `upper`, in the lanes of one vector.
#[inline(always)]
fn side_by_side<V: Vector>(lower: &Lanes, upper: &Lanes) -> Lanes {
    let (mut both, half) = (*lower, V::WIDTH / 2);
    both[half..V::WIDTH].copy_from_slice(&upper[..half]);
    both
}

impl Kernel for Folded<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let ([host, guest], [output, second]) = (&mut *self.pair, &mut self.outputs);
        let (halves, length, change) = (Exchange { half: V::WIDTH / 2 }, output.len(), host.change);
        exchange(host, guest, halves);
        if guest.change == Change::Fade {
            host.change = Change::Fade;
        }
        // The second plane's output is written last, so until then it holds both inputs.
        let input = match self.inputs {
            [None, None] => None,
            inputs => {
                for (time, both) in second.iter_mut().enumerate() {
                    let [lower, upper] = inputs.map(|input| input.map_or(&Lanes::ZERO, |input| &input[time]));
                    *both = side_by_side::<V>(lower, upper);
                }
                Some(&**second)
            }
        };
        let coupling = (*self.coupling != Lanes::ZERO).then_some(-V::load(
            simd,
            &side_by_side::<V>(self.coupling, self.coupling),
            0,
        ));

        let (mut runs, mut done) = (None, 0);
        let mut group =
            Group::<V>::new::<false, true>(simd, 0, host, Some(&mut guest.rings), self.left, &mut runs);
        while group.reach >= TILE && done + TILE <= length {
            circulate(&mut group, coupling, done, TILE, input, output);
            done += TILE;
        }
        while done < length {
            let count = (length - done).min(group.reach).min(TILE);
            circulate(&mut group, coupling, done, count, input, output);
            done += count;
        }
        group.keep();
        if host.pickup.is_on() {
            host.pickup.listen::<V>(simd, 0, (&mut host.rings, Some(&mut guest.rings)), self.left, output);
        }

        // Each plane's idle lanes are left with the other's samples, which nothing hears.
        for (both, second) in output.iter().zip(second.iter_mut()) {
            V::load(simd, both, 0).swap_halves().store(second, 0);
        }
        host.change = change;
        exchange(host, guest, halves);
    }
}

/// Runs a tile of both planes, with the bridge taking any share `coupling` of their sum from each.
#[inline(always)]
fn circulate<V: Vector>(
    group: &mut Group<V>,
    coupling: Option<V>,
    done: usize,
    count: usize,
    input: Option<&[Lanes]>,
    output: &mut [Lanes],
) {
    let mut tile = group.returning(group.fetch(done), done, count);
    if let Some(coupling) = coupling {
        for y in &mut tile {
            *y += coupling * (*y + y.swap_halves());
        }
    }
    group.send(tile, done, count, input, output);
}

/// Swaps all that the loops and the pickups read, but for the rings and the bow. Stages that neither plane has are left.
#[inline(always)]
fn exchange(host: &mut Strings, guest: &mut Strings, halves: Exchange) {
    macro_rules! swap {
        ($($method:ident($($field:ident).+)),*) => {{$(halves.$method(&mut host.$($field).+, &mut guest.$($field).+);)*}};
    }
    exchange_taps(&mut host.tap, &mut guest.tap, halves);
    if host.change != Change::None {
        exchange_taps(&mut host.old_tap, &mut guest.old_tap, halves);
    }
    swap!(lanes(pole), lanes(low_pass));
    host.gain.exchange(&mut guest.gain, halves);
    if host.ripple.lanes | guest.ripple.lanes != 0 {
        swap!(masks(ripple.lanes), lanes(ripple.share), lanes(ripple.delays));
    }
    if host.shelves.lanes | guest.shelves.lanes != 0 {
        swap!(masks(shelves.lanes), all(shelves.depths), all(shelves.poles));
        halves.all(host.shelves.state.as_flattened_mut(), guest.shelves.state.as_flattened_mut());
    }
    if host.bridge.lanes | guest.bridge.lanes != 0 {
        swap!(
            masks(bridge.lanes),
            lanes(bridge.rest),
            lanes(bridge.buzz),
            lanes(bridge.state),
            lanes(bridge.centre)
        );
    }
    if host.pickup.is_on() || guest.pickup.is_on() {
        host.pickup.exchange(&mut guest.pickup, halves);
    }
    host.dispersion.exchange(&mut guest.dispersion, halves);
}

#[inline(always)]
fn exchange_taps(host: &mut Tap, guest: &mut Tap, halves: Exchange) {
    halves.lanes(&mut host.delays, &mut guest.delays);
    halves.lanes(&mut host.fraction, &mut guest.fraction);
    halves.lanes(&mut host.last_in, &mut guest.last_in);
    halves.lanes(&mut host.last_out, &mut guest.last_out);
}
