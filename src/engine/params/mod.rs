//! Parameters: what one is, and how its value is ranged, scaled, shown and read.
//!
//! Each is declared once, in one of the sections that `table.rs` lists. Host, command line, presets,
//! editor and the reference page follow from that declaration.

mod acoustics;
mod address;
pub(crate) mod band;
mod blowing;
mod declare;
mod info;
pub(crate) mod layering;
mod life;
mod param;
mod performing;
pub(crate) mod playing;
mod programming;
mod set;
mod stage;
mod synthesis;
mod table;
mod text;
mod values;

pub(crate) use acoustics::{ReleaseSound, Sympathy};
pub(crate) use address::Address;
pub(crate) use band::Cabinet;
pub(crate) use declare::{SLOTS, SWITCH};
pub(crate) use info::{Choice, Info, Scale};
pub(crate) use param::Param;
pub(crate) use performing::*;
pub(crate) use set::ParamSet;
pub(crate) use stage::GuitarTuning;
pub(crate) use synthesis::*;
use table::INFOS;
pub(crate) use values::Values;

impl Param {
    pub const COUNT: usize = INFOS.len();

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT as u16).map(Self)
    }

    /// All of them, with each group's together.
    pub fn by_group() -> Vec<Self> {
        let mut params: Vec<_> = Self::all().collect();
        params.sort_by_cached_key(|param| Self::all().position(|first| first.group() == param.group()));
        params
    }

    pub fn by_id(id: &str) -> Option<Self> {
        Self::all().find(|param| param.id() == id)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn info(self) -> &'static Info {
        &INFOS[self.index()]
    }

    /// Whether the matrix, a key curve or a host's modulation can move it from note to note.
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
