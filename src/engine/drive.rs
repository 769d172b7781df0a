//! What keeps a note going after its start, as opposed to a stroke that leaves it to ring.

use super::{Excitation, Exciter, Param, PartialsFeed, ProgramRole, Values};

/// How a patch's notes are driven. Voices, the tail that hosts are told and the editor all ask this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drive {
    /// Whether a bow, or the side chain, feeds the string and the partials for as long as the note is held.
    pub is_bowed: bool,
    pub listens: bool,
    /// Whether the partials, or the bands of noise, hold their level.
    pub has_steady_partials: bool,
    pub has_steady_noise: bool,
    pub is_blown: bool,
    /// Whether a player's effort makes the sound, so that breath and expression play it by default.
    pub takes_effort: bool,
}

impl Drive {
    /// The drive of a patch with these `values`. `is_up` says whether a level is above zero, or may come to be.
    pub fn of(values: &Values, is_up: impl Fn(Param) -> bool, has_program: bool) -> Self {
        let exciter: Exciter = values.choice(Param::EXCITER_TYPE);
        let is_replaced =
            has_program && values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Exciter;
        let is_bowed = exciter == Exciter::Bow && !is_replaced;
        let are_held = values.choice::<Excitation>(Param::PARTIALS_MODE) == Excitation::Sustained
            || is_bowed && values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::Exciter;
        let is_blown = is_up(Param::WIND_LEVEL);
        Self {
            is_bowed,
            listens: exciter == Exciter::Input && !is_replaced,
            has_steady_partials: are_held && is_up(Param::PARTIALS_LEVEL),
            has_steady_noise: values.choice::<Excitation>(Param::NOISE_MODE) == Excitation::Sustained
                && is_up(Param::NOISE_LEVEL),
            is_blown,
            takes_effort: is_blown || exciter == Exciter::Bow,
        }
    }

    /// Whether some of the sound has no decay of its own, so that only the amp envelope ends it.
    pub fn is_steady(self) -> bool {
        self.has_steady_partials || self.has_steady_noise || self.is_blown
    }

    pub fn is_driven(self) -> bool {
        self.is_steady() || self.is_bowed || self.listens
    }
}
