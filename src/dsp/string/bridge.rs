//! The buzzing bridge of a sitar or a tanpura.

use crate::dsp::simd::{Lanes, Mask, TILE, Vector, each};

/// The delay of the bridge's all-pass at rest, as a share of the period.
pub(super) const BRIDGE_SHARE: f32 = 0.01;

/// How far the square root of the bridge's delay swings with the string, as a share of its value at rest.
const BUZZ_DEPTH: f32 = 0.15;

/// The bridge's swing is full when the string's amplitude reaches 1 over this.
const BUZZ_CONTACT: f32 = 6.0;

#[derive(Default)]
pub(super) struct Bridge {
    pub lanes: Mask,
    /// The square root of the all-pass's delay at rest.
    pub rest: Lanes,
    pub buzz: Lanes,
    pub state: Lanes,
    pub centre: Lanes,
}

impl Bridge {
    /// Filters `tile` by an all-pass that shortens the string when it swings one way, and lengthens it the other.
    ///
    /// The all-pass is a rotation of input and state, so it adds no energy however fast its angle moves.
    #[inline(always)]
    pub fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        let rest = V::load(simd, &self.rest, at);
        let swing = rest * V::load(simd, &self.buzz, at) * BUZZ_DEPTH;
        let buzzing = V::choice(simd, self.lanes, at);
        let (mut state, mut centre) = (V::load(simd, &self.state, at), V::load(simd, &self.centre, at));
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
        state.store(&mut self.state, at);
        centre.store(&mut self.centre, at);
    }
}
