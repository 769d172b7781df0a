//! Moving a few voices of one bank in beside those of another, so that one vector holds both.

use super::{LANES, Lanes, Mask};

/// Swaps the first `half` lanes of a guest with the next `half` of its host. Doing so again swaps them back.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub half: usize,
}

impl Exchange {
    #[inline(always)]
    pub fn lanes<T: Copy>(self, host: &mut [T; LANES], guest: &mut [T; LANES]) {
        let (hosts, guests) = (*host, *guest);
        host[self.half..2 * self.half].copy_from_slice(&guests[..self.half]);
        guest[..self.half].copy_from_slice(&hosts[self.half..2 * self.half]);
    }

    #[inline(always)]
    pub fn all(self, hosts: &mut [Lanes], guests: &mut [Lanes]) {
        for (host, guest) in hosts.iter_mut().zip(guests) {
            self.lanes(host, guest);
        }
    }

    #[inline(always)]
    pub fn masks(self, host: &mut Mask, guest: &mut Mask) {
        let differing = (*host >> self.half ^ *guest) & ((1 << self.half) - 1);
        (*host, *guest) = (*host ^ differing << self.half, *guest ^ differing);
    }
}
