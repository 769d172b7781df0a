//! How parameters are declared.
//!
//! IDs, labels, ranges and defaults are promises: presets store only what differs from a default. A host
//! automates a choice by its place in the list, so a released choice that it can automate gains no labels.

pub(super) use super::order::Listed;
pub(super) use super::{Choice, Info, Param, Scale};

pub(crate) const SWITCH: &[&str] = &["off", "on"];

macro_rules! choices {
    ($($name:ident { $($variant:ident $label:literal),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($variant),* }

        impl Choice for $name {
            const LABELS: &'static [&'static str] = &[$($label),*];

            fn from_index(index: usize) -> Self {
                [$(Self::$variant),*][index.min(Self::LABELS.len() - 1)]
            }
        }
    )*};
}

pub(super) const fn linear(min: f32, max: f32, default: f32, unit: &'static str) -> Info {
    Info { id: "", name: "", help: "", unit, min, max, default, scale: Scale::Linear }
}

pub(super) const fn unit(default: f32) -> Info {
    linear(0.0, 1.0, default, "")
}

pub(super) const fn logarithmic(min: f32, max: f32, default: f32, unit: &'static str) -> Info {
    Info { scale: Scale::Logarithmic, ..linear(min, max, default, unit) }
}

pub(super) const fn cubic(max: f32, default: f32, unit: &'static str) -> Info {
    Info { scale: Scale::Cubic, ..linear(0.0, max, default, unit) }
}

pub(super) const fn whole(min: f32, max: f32, default: f32, unit: &'static str) -> Info {
    Info { scale: Scale::Whole, ..linear(min, max, default, unit) }
}

pub(super) const fn labelled(labels: &'static [&'static str], default: usize) -> Info {
    Info { scale: Scale::Choice(labels), ..linear(0.0, (labels.len() - 1) as f32, default as f32, "") }
}

pub(super) const fn choice<C: Choice>() -> Info {
    labelled(C::LABELS, 0)
}

/// Declares a section of parameters: each one's constant, ID, name, range and help.
///
/// Their order here has no effect. Each constant must also be in the list in `order.rs`.
macro_rules! parameters {
    ($($constant:ident $id:literal $name:literal $range:expr, $help:literal;)*) => {
        impl Param {
            $(pub const $constant: Self = Listed::$constant.param();)*
        }

        pub(super) const DECLARED: &[(Param, Info)] =
            &[$((Param::$constant, Info { id: $id, name: $name, help: $help, ..$range })),*];
    };
}

pub(super) use {choices, parameters};
