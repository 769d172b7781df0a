//! What the patch's texts come to: graphs, series, costs and faults. All of it is worked out in
//! the background, so no formula can hold the window up.

use std::cell::LazyCell;

use egui::Rangef;

use super::job::{Derived, Job};
use crate::Patch;
use crate::dsp::curve::Curve;
use crate::dsp::effects::Shapes;
use crate::dsp::partials::models::Ratios;
use crate::editor::repaint::RepaintNotifier;
use crate::engine::{self, CurveSlot, PartialCurves};
use crate::lang::signal::{Cost, Stage};
use crate::lang::{self, Error, NAMED_CURVES};
use crate::shared::Shared;

/// Coefficients shown of a series.
const TERMS: usize = 6;

/// A curve, with what else its slot makes of it.
struct Baked {
    text: String,
    curve: Curve,
    modes: Option<Ratios>,
    shapes: Option<Shapes>,
    warning: Option<Error>,
}

/// A program that compiles.
struct Checked {
    cost: Cost,
    warning: Option<Error>,
}

type Checking = Derived<(String, Stage, u32), Result<Option<Checked>, Error>>;

#[derive(Default)]
struct Slot {
    /// The patch's text as it was last baked, and its fault.
    typed: Option<(String, Option<Error>)>,
    /// The text last baked in place of a faulty one.
    stand_in: Option<String>,
    good: Option<Box<Baked>>,
}

struct Order {
    slot: CurveSlot,
    text: String,
    is_stand_in: bool,
}

pub struct Study {
    /// By [`CurveSlot::index`].
    slots: Vec<Slot>,
    baking: Job<Vec<(Order, Result<Baked, Error>)>>,
    series: Derived<(CurveSlot, String), Result<Vec<String>, String>>,
    /// By [`Stage`].
    programs: [Checking; 2],
    gallery: Derived<(), Vec<Option<Curve>>>,
}

fn bake(slot: CurveSlot, text: &str) -> Result<Baked, Error> {
    let curve = lang::bake_curve(text)?;
    let modes = (slot == CurveSlot::DENSITY).then(|| lang::uneven_modes(text)).transpose()?;
    let shapes = (slot == CurveSlot::SHAPER).then(|| Shapes::new(&curve));
    Ok(Baked {
        text: text.to_owned(),
        curve,
        modes,
        shapes,
        warning: lang::warnings(text).into_iter().next(),
    })
}

/// A parameter has no key curve while its text is blank.
fn is_unused(slot: CurveSlot, text: &str) -> bool {
    slot.keyed_param().is_some() && text.trim().is_empty()
}

fn first_terms(text: &str) -> Result<Vec<String>, String> {
    let terms = lang::first_terms(text, TERMS).map_err(|why| why.message)?;
    Ok(terms.into_iter().map(|term| shortened(term).replace('-', "−")).collect())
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

/// A curve's lowest and highest values.
pub fn extremes(curve: &Curve) -> Rangef {
    let values = (0..=128).map(|step| curve.at(step as f32 / 128.0));
    values.fold(Rangef::NOTHING, |range, value| Rangef::new(range.min.min(value), range.max.max(value)))
}

impl Study {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self {
            slots: (0..CurveSlot::COUNT_WITH_KEYS).map(|_| Slot::default()).collect(),
            baking: Job::new(repaint),
            series: Derived::new(repaint),
            programs: Stage::ALL.map(|_| Derived::new(repaint)),
            gallery: Derived::new(repaint),
        }
    }

    /// Takes in the results that are ready.
    pub fn collect(&mut self) {
        for (Order { slot, text, is_stand_in }, result) in self.baking.take().unwrap_or_default() {
            let slot = &mut self.slots[slot.index()];
            if is_stand_in {
                slot.stand_in = Some(text);
            } else {
                (slot.typed, slot.stand_in) = (Some((text, result.as_ref().err().cloned())), None);
            }
            slot.good = result.ok().map(Box::new).or(slot.good.take());
        }
        self.series.collect();
        self.programs.iter_mut().for_each(Derived::collect);
        self.gallery.collect();
    }

    /// Starts on the texts that have changed in `patch`, which is the shared one's `layer`.
    pub fn follow(&mut self, patch: &Patch, layer: usize, shared: &Shared) {
        for (stage, checking) in Stage::ALL.into_iter().zip(&mut self.programs) {
            checking.follow(
                &(patch.program_text(stage).clone(), stage, shared.sample_rate()),
                |(text, stage, rate)| {
                    let program = (!text.trim().is_empty())
                        .then(|| engine::compile(text, *stage, *rate as f32))
                        .transpose()?;
                    Ok(program.map(|program| Checked {
                        cost: program.cost(),
                        warning: program.warnings.into_iter().next(),
                    }))
                },
            );
        }
        if self.baking.is_busy() {
            return;
        }
        let is_used = |slot: &CurveSlot| !is_unused(*slot, &patch.curves[slot.index()]);
        for slot in CurveSlot::all_with_keys().filter(|slot| !is_used(slot)) {
            self.slots[slot.index()] = Slot::default();
        }
        // The engine may have met other good texts on the way than were met here. What it plays is drawn.
        let playing = LazyCell::new(|| shared.stand_ins().unwrap_or_default().layer(layer));
        let order = |slot: CurveSlot| {
            let (known, text) = (&self.slots[slot.index()], &patch.curves[slot.index()]);
            match &known.typed {
                Some((typed, None)) if typed == text => None,
                Some((typed, Some(_))) if typed == text => {
                    let text = &playing.curves[slot.index()];
                    (known.stand_in.as_ref() != Some(text)).then(|| Order {
                        slot,
                        text: text.clone(),
                        is_stand_in: true,
                    })
                }
                _ => Some(Order { slot, text: text.clone(), is_stand_in: false }),
            }
        };
        let orders: Vec<_> = CurveSlot::all_with_keys().filter(is_used).filter_map(order).collect();
        if !orders.is_empty() {
            self.baking.start(move || {
                let results: Vec<_> = orders.iter().map(|order| bake(order.slot, &order.text)).collect();
                orders.into_iter().zip(results).collect()
            });
        }
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.baking.is_busy()
            || self.series.is_busy()
            || self.programs.iter().any(Derived::is_busy)
            || self.gallery.is_busy()
    }

    fn good(&self, slot: CurveSlot) -> Option<&Baked> {
        self.slots[slot.index()].good.as_deref()
    }

    /// The last curve that baked.
    pub fn curve(&self, slot: CurveSlot) -> Option<&Curve> {
        Some(&self.good(slot)?.curve)
    }

    pub fn curve_range(&self, slot: CurveSlot) -> Option<Rangef> {
        self.curve(slot).map(extremes)
    }

    pub fn partial_curves(&self) -> Option<PartialCurves<'_>> {
        Some(PartialCurves {
            ratio: self.curve(CurveSlot::RATIO)?,
            level: self.curve(CurveSlot::LEVEL)?,
            ring: self.curve(CurveSlot::RING)?,
            uneven: self.good(CurveSlot::DENSITY)?.modes.as_ref()?,
        })
    }

    pub fn shapes(&self) -> Option<&Shapes> {
        self.good(CurveSlot::SHAPER)?.shapes.as_ref()
    }

    /// Whether `text` is still being baked.
    pub fn is_behind(&self, slot: CurveSlot, text: &str) -> bool {
        !is_unused(slot, text)
            && self.slots[slot.index()].typed.as_ref().is_none_or(|(typed, _)| typed != text)
    }

    /// A faulty text, and its fault.
    pub fn fault(&self, slot: CurveSlot) -> Option<(&str, &Error)> {
        let (text, fault) = self.slots[slot.index()].typed.as_ref()?;
        Some((text, fault.as_ref()?))
    }

    /// The last good text, and a place in it that may not be read as it was meant.
    pub fn warning(&self, slot: CurveSlot) -> Option<(&str, &Error)> {
        let Baked { text, warning, .. } = self.good(slot)?;
        Some((text, warning.as_ref()?))
    }

    /// The fault of either program.
    pub fn program_fault(&self) -> Option<(&str, &Error)> {
        Stage::ALL.into_iter().find_map(|stage| self.fault_at(stage))
    }

    pub fn fault_at(&self, stage: Stage) -> Option<(&str, &Error)> {
        let ((text, ..), result) = self.programs[stage as usize].latest()?;
        Some((text, result.as_ref().err()?))
    }

    pub fn program_warning(&self, stage: Stage) -> Option<(&str, &Error)> {
        let ((text, ..), result) = self.programs[stage as usize].latest()?;
        Some((text, result.as_ref().ok()?.as_ref()?.warning.as_ref()?))
    }

    pub fn program_cost(&self, stage: Stage) -> Option<Cost> {
        Some(self.programs[stage as usize].latest()?.1.as_ref().ok()?.as_ref()?.cost)
    }

    /// The first coefficients of the last good curve, or why it has none.
    pub fn series(&mut self, slot: CurveSlot) -> Option<&Result<Vec<String>, String>> {
        if let Some(Baked { text, .. }) = self.slots[slot.index()].good.as_deref() {
            self.series.follow(&(slot, text.clone()), |(_, text)| first_terms(text));
        }
        self.series.latest().filter(|((known, _), _)| *known == slot).map(|(_, series)| series)
    }

    /// [`NAMED_CURVES`], baked when they are first asked for; empty until then.
    pub fn gallery(&mut self) -> &[Option<Curve>] {
        self.gallery
            .follow(&(), |()| NAMED_CURVES.iter().map(|named| lang::bake_curve(named.name).ok()).collect());
        self.gallery.latest().map_or(&[], |(_, curves)| curves)
    }
}
