//! Two equal band-passes in series, written in differences.
//!
//! ```text
//! v = (1 − loss − pull) · (0 : v) − pull · (0 : y) + x + (0 : x);  y = 0 : y + v
//! ```
//!
//! `v` is the bilinear transform of `s/(s² + k·s + 1)`, but for its gain. `y` sums `v` a sample late, so that each `v`
//! waits on one operation only. The caller takes both filters' sums `x + (0 : x)` first, which leaves three operations a filter.

use super::simd::Vector;

/// The next output of the second filter. `kept` is `1 − loss − pull`, and `state` is `v` and `y` of the first filter, and
/// then of the second.
#[inline(always)]
pub(super) fn twice<V: Vector>([kept, pull]: [V; 2], state: &mut [V; 4], mut x: V) -> V {
    for [v, y] in state.as_chunks_mut().0 {
        x = v.mul_add(kept, (-*y).mul_add(pull, x));
        (*v, *y) = (x, *y + *v);
    }
    x
}
