//! The places in a patch that hold a formula in `x`, from 0 to 1.

use super::params::SLOTS;

/// One of a patch's curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CurveSlot(u8);

struct Declaration {
    id: &'static str,
    name: &'static str,
    default: &'static str,
    help: &'static str,
}

macro_rules! curves {
    ($($constant:ident $id:literal $name:literal $default:literal $help:literal;)* [$($slot:literal)*]) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Order { $($constant),* }

        impl CurveSlot {
            $(pub const $constant: Self = Self(Order::$constant as u8);)*
        }

        const DECLARED: &[Declaration] = &[
            $(Declaration { id: $id, name: $name, default: $default, help: $help },)*
            $(Declaration {
                id: concat!("mod", $slot, ".curve"),
                name: concat!("Slot ", $slot),
                default: "x",
                help: "Shapes the slot's source. A source that swings both ways is shaped by size and keeps its sign.",
            },)*
        ];
    };
}

curves! {
    VELOCITY "curve.velocity" "Velocity" "x"
        "The velocity that is played, 0 to 1, for the velocity x that is received.";
    DECAY "curve.decay" "Decay by key" "1"
        "Multiplies the decay of string and partials at key 127·x.";
    AMP "curve.amp" "Amp envelope" "(1 - exp(-5*x))/(1 - exp(-5))"
        "How far each stage of the amp envelope has gone, 0 to 1, after the share x of its time.";
    ENVELOPE "curve.envelope" "Mod envelope" "(1 - exp(-5*x))/(1 - exp(-5))"
        "The same for the modulation envelope.";
    RATIO "curve.ratio" "Partial ratios" "1 + 63*x"
        "In the curves model, the frequency ratio of partial 1 + 63·x.";
    LEVEL "curve.level" "Partial levels" "1"
        "Multiplies the level of partial 1 + 63·x, in every model.";
    RING "curve.ring" "Partial decays" "1"
        "Multiplies the decay of partial 1 + 63·x, in every model.";
    DENSITY "curve.density" "String density" "1 + x"
        "In the uneven model, the string's density from one end to the other.";
    SHAPER "curve.shaper" "Waveshaper" "sin(pi*(x - 1/2))"
        "The curve shape's output, −1 to 1, for the input 2·x − 1.";
    [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16]
}

impl CurveSlot {
    pub const COUNT: usize = DECLARED.len();

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT as u8).map(Self)
    }

    pub fn by_id(id: &str) -> Option<Self> {
        Self::all().find(|slot| slot.id() == id)
    }

    /// The curve of a matrix slot, counted from 0.
    pub const fn matrix(slot: usize) -> Self {
        Self((Self::COUNT - SLOTS + slot) as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The same in every release.
    pub fn id(self) -> &'static str {
        DECLARED[self.index()].id
    }

    pub fn name(self) -> &'static str {
        DECLARED[self.index()].name
    }

    pub fn default_formula(self) -> &'static str {
        DECLARED[self.index()].default
    }

    pub fn help(self) -> &'static str {
        DECLARED[self.index()].help
    }
}
