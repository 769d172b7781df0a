//! The places in a patch that hold a formula in `x`, from 0 to 1.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

use super::params::{Param, SLOTS};

/// One of a patch's curves: a declared one, or a parameter's key curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct CurveSlot(u16);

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
            $(pub const $constant: Self = Self(Order::$constant as u16);)*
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
    KEYBOARD "player.velocity" "Your keyboard" "x"
        "The velocity that every sound receives, 0 to 1, for the x that your keyboard sends. It stays when the preset changes.";
    VELOCITY "curve.velocity" "Velocity" "x"
        "The velocity that this sound plays, 0 to 1, for the velocity x that it receives.";
    DECAY "curve.decay" "Decay by key" "1"
        "Multiplies the decay of string and partials at key 127·x.";
    AMP "curve.amp" "Amp envelope" "(1 - exp(-5*x))/(1 - exp(-5))"
        "How far each stage of the amp envelope has gone, 0 to 1, after the share x of its time.";
    ENVELOPE "curve.envelope" "Mod envelope" "(1 - exp(-5*x))/(1 - exp(-5))"
        "How far each stage of the modulation envelope has gone, 0 to 1, after the share x of its time.";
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
    BOARD_LEVEL "curve.board" "Board level" "0"
        "The soundboard's level in dB at 20·1000^x Hz: each 0.1 is an octave.";
    BOARD_RING "curve.board_ring" "Board decay" "1"
        "Multiplies the decay of the soundboard's dense response at 20·1000^x Hz.";
    KNOCK "curve.knock" "Knock level" "0"
        "How strongly knocks and noises drive the soundboard, in dB at 20·1000^x Hz.";
    NOISE_LEVEL "curve.noise" "Noise level" "0"
        "The level in dB of the band of noise at 20·1000^x Hz. Level bands make pink noise.";
    NOISE_RING "curve.noise_ring" "Noise decay" "1"
        "Multiplies the decay of the band at 20·1000^x Hz.";
    NOISE_RISE "curve.noise_rise" "Noise rise" "1"
        "Multiplies the rise of the band at 20·1000^x Hz.";
    NOISE_CLICK "curve.noise_click" "Click level" "0"
        "The level in dB of the noise's clicks, in the band at 20·1000^x Hz.";
    [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32]
}

const KEY_CURVE: Declaration = Declaration {
    id: "",
    name: "Key curve",
    default: "",
    help: "How far the knob is turned at key 127·x, as a share of its travel.",
};

impl CurveSlot {
    /// How many curves are declared, not counting key curves.
    pub const COUNT: usize = DECLARED.len();
    /// The bound on [`CurveSlot::index`].
    pub const COUNT_WITH_KEYS: usize = Self::COUNT + Param::COUNT;

    /// The declared curves, without the key curves.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT as u16).map(Self)
    }

    pub fn all_with_keys() -> impl Iterator<Item = Self> + Clone {
        Self::all().chain(Param::all().filter(|param| param.can_be_modulated()).map(Self::key))
    }

    /// The curve that is added to a continuous parameter's travel at key `127·x`. Blank is none.
    pub const fn key(param: Param) -> Self {
        Self((Self::COUNT + param.index()) as u16)
    }

    /// The parameter whose key curve this is.
    pub fn keyed_param(self) -> Option<Param> {
        Param::all().nth(self.index().checked_sub(Self::COUNT)?)
    }

    pub fn by_id(id: &str) -> Option<Self> {
        static BY_ID: LazyLock<HashMap<&str, CurveSlot>> =
            LazyLock::new(|| CurveSlot::all_with_keys().map(|slot| (slot.id(), slot)).collect());
        BY_ID.get(id).copied()
    }

    /// The curve of a matrix slot, counted from 0.
    pub const fn matrix(slot: usize) -> Self {
        Self((Self::COUNT - SLOTS + slot) as u16)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The curve's ID, which is the same in every release.
    pub fn id(self) -> &'static str {
        static KEY_IDS: LazyLock<Vec<String>> =
            LazyLock::new(|| Param::all().map(|param| format!("keys.{}", param.id())).collect());
        self.index().checked_sub(Self::COUNT).map_or(self.declaration().id, |param| &KEY_IDS[param])
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    pub fn default_formula(self) -> &'static str {
        self.declaration().default
    }

    pub fn help(self) -> &'static str {
        self.declaration().help
    }

    fn declaration(self) -> &'static Declaration {
        DECLARED.get(self.index()).unwrap_or(&KEY_CURVE)
    }
}

/// A value for each curve, by [`CurveSlot::index`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(bound = "T: Serialize + serde::de::DeserializeOwned")]
pub(crate) struct PerCurve<T>(#[serde(with = "serde_big_array::BigArray")] [T; CurveSlot::COUNT_WITH_KEYS]);

impl<T: Default> Default for PerCurve<T> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| T::default()))
    }
}

impl<T> Deref for PerCurve<T> {
    type Target = [T; CurveSlot::COUNT_WITH_KEYS];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for PerCurve<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Each curve's formula, by [`CurveSlot::index`]. Copies share their texts until one is changed, as a band has hundreds
/// of layers, and each has hundreds of curves.
#[derive(Clone, Debug)]
pub(crate) struct Formulas(Arc<[String; CurveSlot::COUNT_WITH_KEYS]>);

impl Default for Formulas {
    fn default() -> Self {
        static DEFAULTS: LazyLock<Formulas> = LazyLock::new(|| {
            Formulas(Arc::new(std::array::from_fn(|index| {
                CurveSlot(index as u16).default_formula().to_owned()
            })))
        });
        DEFAULTS.clone()
    }
}

impl PartialEq for Formulas {
    /// Most texts are empty, and glibc's `memcmp` is slow on an empty string's dangling address.
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&String, &String)| own.len() + other.len() == 0 || own == other;
        Arc::ptr_eq(&self.0, &other.0) || self.iter().zip(other.iter()).all(is_same)
    }
}

impl Deref for Formulas {
    type Target = [String; CurveSlot::COUNT_WITH_KEYS];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Formulas {
    fn deref_mut(&mut self) -> &mut Self::Target {
        Arc::make_mut(&mut self.0)
    }
}
