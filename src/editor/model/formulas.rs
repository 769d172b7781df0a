//! The tasks that read a user's formulas for the window.

use serde::{Deserialize, Serialize};

use crate::dsp::curve::Curve;
use crate::engine::{self, CurveSlot};
use crate::lang::signal::{Cost, Stage};
use crate::lang::{self, Error};
use crate::system::{Progress, Task};

/// Coefficients shown of a series.
const TERMS: usize = 6;

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub slot: CurveSlot,
    pub text: String,
    /// Whether it is the text that sounds in place of a faulty one.
    pub is_stand_in: bool,
}

/// A curve, with what else its slot makes of it.
#[derive(Serialize, Deserialize)]
pub struct Baked {
    pub text: String,
    pub curve: Curve,
    /// For the uneven string.
    pub modes: Option<Vec<f32>>,
    pub warning: Option<Error>,
}

/// Bakes curves in turn. It stops at a faulty one, which may have been slow, as the rest may be wanted no longer.
#[derive(Serialize, Deserialize)]
pub struct Baking(pub Vec<Order>);

impl Task for Baking {
    type Output = Vec<(Order, Result<Baked, Error>)>;

    fn run(self, _: Progress) -> Self::Output {
        let mut results = Vec::new();
        for order in self.0 {
            let result = bake(order.slot, &order.text);
            results.push((order, result));
            if results.last().is_some_and(|(_, result)| result.is_err()) {
                break;
            }
        }
        results
    }

    fn failed(self, why: &str) -> Self::Output {
        self.0.into_iter().map(|order| (order, Err(Error::new(0..0, why)))).collect()
    }
}

fn bake(slot: CurveSlot, text: &str) -> Result<Baked, Error> {
    let curve = lang::bake_curve(text)?;
    let modes = (slot == CurveSlot::DENSITY).then(|| lang::uneven_modes(text)).transpose()?.map(Vec::from);
    Ok(Baked { text: text.to_owned(), curve, modes, warning: lang::warnings(text).into_iter().next() })
}

/// Bakes formulas to be shown as thumbnails.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Thumbnails(pub Vec<String>);

impl Task for Thumbnails {
    type Output = Vec<Option<Curve>>;

    fn run(self, _: Progress) -> Self::Output {
        self.0.iter().map(|formula| lang::bake_curve(formula).ok()).collect()
    }

    fn failed(self, _: &str) -> Self::Output {
        Vec::new()
    }
}

/// Finds the first coefficients of a curve, or why it has none.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Expanding {
    pub slot: CurveSlot,
    pub text: String,
}

impl Task for Expanding {
    type Output = Result<Vec<String>, String>;

    fn run(self, _: Progress) -> Self::Output {
        let terms = lang::first_terms(&self.text, TERMS).map_err(|why| why.message)?;
        Ok(terms.into_iter().map(|term| shortened(term).replace('-', "−")).collect())
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(why.to_owned())
    }
}

/// A coefficient that is too long to show exactly, as a decimal.
fn shortened(term: String) -> String {
    let (above, below) = term.split_once('/').unwrap_or((&term, "1"));
    match (above.parse::<f64>(), below.parse::<f64>()) {
        (Ok(above), Ok(below)) if term.len() > 10 && (above / below).is_finite() => match above / below {
            value if (1e-3..1e3).contains(&value.abs()) => format!("{value:.5}"),
            value => format!("{value:.2e}"),
        },
        _ => term,
    }
}

/// Compiles a program, unless it is blank.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Checking {
    pub text: String,
    pub stage: Stage,
    pub sample_rate: u32,
}

/// A program that compiles.
#[derive(Serialize, Deserialize)]
pub struct Checked {
    pub cost: Cost,
    pub warning: Option<Error>,
}

impl Task for Checking {
    type Output = Result<Option<Checked>, Error>;

    fn run(self, _: Progress) -> Self::Output {
        if self.text.trim().is_empty() {
            return Ok(None);
        }
        let program = engine::compile(&self.text, self.stage, self.sample_rate as f32)?;
        Ok(Some(Checked { cost: program.cost(), warning: program.warnings.into_iter().next() }))
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(Error::new(0..0, why))
    }
}
