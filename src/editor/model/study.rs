//! What the patch's texts come to: graphs, series, costs and faults. All of it is worked out in
//! the background, so no formula can hold the window up.

use std::cell::LazyCell;

use egui::Rangef;

use super::formulas::{Baked, Baking, Checking, Expanding, Order, Thumbnails};
use super::job::{Derived, Job};
use crate::Patch;
use crate::dsp::curve::Curve;
use crate::dsp::effects::Shapes;
use crate::editor::repaint::RepaintNotifier;
use crate::engine::{CurveSlot, PartialCurves};
use crate::lang::signal::{Cost, Stage};
use crate::lang::{Error, NAMED_CURVES};
use crate::shared::Shared;

#[derive(Default)]
struct Slot {
    /// The patch's text as it was last baked, and its fault.
    typed: Option<(String, Option<Error>)>,
    /// The text last baked in place of a faulty one.
    stand_in: Option<String>,
    good: Option<Box<Baked>>,
    /// What the waveshaper makes of that.
    shapes: Option<Shapes>,
}

pub struct Study {
    /// By [`CurveSlot::index`].
    slots: Vec<Slot>,
    baking: Job<Vec<(Order, Result<Baked, Error>)>>,
    series: Derived<Expanding>,
    /// By [`Stage`].
    programs: [Derived<Checking>; 2],
    gallery: Derived<Thumbnails>,
}

/// A parameter has no key curve while its text is blank.
fn is_unused(slot: CurveSlot, text: &str) -> bool {
    slot.keyed_param().is_some() && text.trim().is_empty()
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
            let (is_shaper, slot) = (slot == CurveSlot::SHAPER, &mut self.slots[slot.index()]);
            if let (Ok(baked), true) = (&result, is_shaper) {
                slot.shapes = Some(Shapes::new(&baked.curve));
            }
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
            let (text, sample_rate) = (patch.program_text(stage).clone(), shared.sample_rate());
            checking.follow(Checking { text, stage, sample_rate });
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
            self.baking.start_task(Baking(orders));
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
            uneven: self.good(CurveSlot::DENSITY)?.modes.as_deref()?.try_into().ok()?,
        })
    }

    pub fn shapes(&self) -> Option<&Shapes> {
        self.slots[CurveSlot::SHAPER.index()].shapes.as_ref()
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
        let (Checking { text, .. }, result) = self.programs[stage as usize].latest()?;
        Some((text, result.as_ref().err()?))
    }

    pub fn program_warning(&self, stage: Stage) -> Option<(&str, &Error)> {
        let (Checking { text, .. }, result) = self.programs[stage as usize].latest()?;
        Some((text, result.as_ref().ok()?.as_ref()?.warning.as_ref()?))
    }

    pub fn program_cost(&self, stage: Stage) -> Option<Cost> {
        Some(self.programs[stage as usize].latest()?.1.as_ref().ok()?.as_ref()?.cost)
    }

    /// The first coefficients of the last good curve, or why it has none.
    pub fn series(&mut self, slot: CurveSlot) -> Option<&Result<Vec<String>, String>> {
        if let Some(Baked { text, .. }) = self.slots[slot.index()].good.as_deref() {
            self.series.follow(Expanding { slot, text: text.clone() });
        }
        self.series.latest().filter(|(known, _)| known.slot == slot).map(|(_, series)| series)
    }

    /// [`NAMED_CURVES`], baked when they are first asked for; empty until then.
    pub fn gallery(&mut self) -> &[Option<Curve>] {
        self.gallery.follow(Thumbnails(NAMED_CURVES.iter().map(|named| named.name.to_owned()).collect()));
        self.gallery.latest().map_or(&[], |(_, curves)| curves)
    }
}
