//! Parameters: what one is, and how its value is ranged, scaled, shown and read.
//!
//! Each parameter is declared once, in the section for its part of the instrument, and has its place for hosts in
//! `order.rs`. Host, command line, presets, editor and the reference page follow from that declaration.

mod address;
mod amp;
mod board;
mod declare;
mod effects;
mod exciter;
mod filter;
mod info;
mod inserts;
mod knock;
pub(crate) mod layering;
mod master;
mod modulators;
mod noise;
mod order;
mod param;
mod partials;
mod performing;
pub(crate) mod playing;
mod programs;
mod set;
mod shaper;
mod string;
mod sync;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod wind;

pub(crate) use address::Address;
pub(crate) use board::{BodyKind, Chord, Sympathy};
pub(crate) use declare::SWITCH;
pub(crate) use exciter::Exciter;
pub(crate) use filter::FilterMode;
pub(crate) use info::{Choice, Info, Scale};
pub(crate) use inserts::Cabinet;
pub(crate) use knock::ReleaseSound;
pub(crate) use modulators::{Source, Wave};
#[cfg(feature = "plugin")]
pub(crate) use order::HOSTS_ORDER;
pub(crate) use order::SLOTS;
pub(crate) use param::Param;
pub(crate) use partials::{Excitation, Model, PartialsFeed};
pub(crate) use performing::{ArpMode, ArpStart, FIRST_STEP, GuitarTuning, Rhythm, StrumMode};
pub(crate) use playing::{Mpe, VoiceMode};
pub(crate) use programs::ProgramRole;
pub(crate) use set::ParamSet;
pub(crate) use shaper::Shape;
pub(crate) use sync::SYNC_BEATS;

use std::collections::HashMap;
use std::sync::LazyLock;

use table::INFOS;
pub(crate) use values::Values;

impl Param {
    pub const COUNT: usize = INFOS.len();

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT as u16).map(Self)
    }

    /// Every parameter, with those of each group together.
    pub fn by_group() -> Vec<Self> {
        let mut params: Vec<_> = Self::all().collect();
        params.sort_by_cached_key(|param| Self::all().position(|first| first.group() == param.group()));
        params
    }

    pub fn by_id(id: &str) -> Option<Self> {
        static BY_ID: LazyLock<HashMap<&str, Param>> =
            LazyLock::new(|| Param::all().map(|param| (param.id(), param)).collect());
        BY_ID.get(id).copied()
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn info(self) -> &'static Info {
        &INFOS[self.index()]
    }

    /// Whether the matrix, a key curve or a host's modulation can move the parameter from note to note.
    pub fn can_be_modulated(self) -> bool {
        self.info().is_continuous() && !self.is_beyond_notes()
    }

    pub fn id(self) -> &'static str {
        self.info().id
    }

    /// The part of the ID before the dot.
    pub fn group(self) -> &'static str {
        self.id().split_once('.').map_or("", |(group, _)| group)
    }
}
