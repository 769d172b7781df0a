//! Baked sounds as bytes, for an engine that shares no memory with its baker, as in a browser.
//!
//! The bytes are a run of [`Piece`]s, so that reading can pause after each. They are never stored: the same build
//! writes and reads them.
#![allow(dead_code, reason = "only the build for browsers calls it")]

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_big_array::BigArray;

use super::baker::{Baked, ProgramChange};
use super::bakery::Edits;
use super::pausing::pause;
use super::rack::{Blueprint, Outline};
use super::spectrum::Spectra;
use super::tables::{Bindings, Blend, STOCK, Tables};
use super::{CurveSlot, Param, ParamSet, Steps, Values};
use crate::dsp::curve::Curve;
use crate::dsp::effects::{BoardShape, Shapes};
use crate::dsp::partials::PARTIALS;

/// One message to the engine: perhaps a new sound, and then edits to the sound that plays.
#[derive(Default)]
pub(crate) struct Batch {
    pub blueprint: Option<Blueprint>,
    pub edits: Edits,
}

/// A curve's index: the stock curves come first, then those sent as pieces. Layers that shared a curve still share it.
type CurveNumber = usize;

#[derive(Serialize, Deserialize)]
enum Piece {
    Curve(Box<Curve>),
    Rack { has_drums: bool },
    Layer(Box<Outline>, Box<Layer>),
    Edit(Option<Box<Layer>>),
}

/// [`Baked`], with its curves by number. The shaper's table is quicker to make again than to send.
#[derive(Serialize, Deserialize)]
struct Layer {
    curves: Vec<CurveNumber>,
    keyed: ParamSet,
    derived: Derived,
    #[serde(with = "BigArray")]
    pitches: [Option<f32>; 128],
    bindings: Bindings,
    steps: Steps,
    far_values: Vec<(Param, f32)>,
    blends: Vec<(Vec<(CurveSlot, CurveNumber)>, Derived)>,
    programs: [ProgramChange; 2],
    is_typed: bool,
}

/// What is slow to work out from the curves: the soundboard, and the uneven string's modes.
#[derive(Serialize, Deserialize)]
struct Derived(BoardShape, #[serde(with = "BigArray")] [f32; PARTIALS]);

impl Batch {
    pub fn pack(self) -> postcard::Result<Vec<u8>> {
        let mut packer = Packer::default();
        STOCK.curves.iter().for_each(|curve| _ = packer.remember(curve));
        if let Some(Blueprint { layers, has_drums }) = self.blueprint {
            packer.pieces.push(Piece::Rack { has_drums });
            for (outline, baked) in layers {
                let layer = packer.layer(*baked);
                packer.pieces.push(Piece::Layer(outline.into(), layer));
            }
        }
        for edit in self.edits.0 {
            let layer = edit.map(|baked| packer.layer(*baked));
            packer.pieces.push(Piece::Edit(layer));
        }
        packer.pieces.iter().try_fold(Vec::new(), |bytes, piece| postcard::to_extend(piece, bytes))
    }

    pub async fn unpack(mut bytes: &[u8]) -> postcard::Result<Self> {
        let (mut batch, mut curves) = (Self::default(), STOCK.curves.to_vec());
        while !bytes.is_empty() {
            let piece;
            (piece, bytes) = postcard::take_from_bytes(bytes)?;
            match (piece, &mut batch.blueprint) {
                (Piece::Curve(curve), _) => curves.push(curve.into()),
                (Piece::Rack { has_drums }, rack) => {
                    *rack = Some(Blueprint { layers: Vec::new(), has_drums })
                }
                (Piece::Layer(outline, layer), Some(rack)) => {
                    rack.layers.push((*outline, layer.unpack(&curves)))
                }
                (Piece::Layer(..), None) => return Err(postcard::Error::DeserializeBadEncoding),
                (Piece::Edit(layer), _) => batch.edits.0.push(layer.map(|layer| layer.unpack(&curves))),
            }
            pause().await;
        }
        Ok(batch)
    }
}

#[derive(Default)]
struct Packer {
    pieces: Vec<Piece>,
    /// The curves by number. Keeping them keeps their addresses from being used again.
    curves: Vec<Arc<Curve>>,
    numbers: HashMap<*const Curve, CurveNumber>,
}

impl Packer {
    fn remember(&mut self, curve: &Arc<Curve>) -> CurveNumber {
        self.curves.push(curve.clone());
        *self.numbers.entry(Arc::as_ptr(curve)).or_insert(self.curves.len() - 1)
    }

    fn number(&mut self, curve: &Arc<Curve>) -> CurveNumber {
        self.numbers.get(&Arc::as_ptr(curve)).copied().unwrap_or_else(|| {
            self.pieces.push(Piece::Curve(Curve::clone(curve).into()));
            self.remember(curve)
        })
    }

    fn layer(&mut self, Baked { tables, programs, is_typed }: Baked) -> Box<Layer> {
        let Tables {
            curves,
            keyed,
            board,
            uneven,
            pitches,
            bindings,
            steps,
            far_values,
            blends,
            shapes: _,
            spectra: _,
            reaches: _,
            blend: _,
        } = tables;
        let curves = curves.iter().map(|curve| self.number(curve)).collect();
        let blend = |blend: &Blend| {
            let curves = blend.curves.iter().map(|(slot, curve)| (*slot, self.number(curve)));
            (curves.collect(), Derived(blend.board, blend.uneven))
        };
        let (blends, far_values, derived) =
            (blends.iter().map(blend).collect(), far_values.to_vec(), Derived(board, uneven));
        Box::new(Layer {
            curves,
            keyed,
            derived,
            pitches,
            bindings,
            steps,
            far_values,
            blends,
            programs,
            is_typed,
        })
    }
}

impl Layer {
    fn unpack(self, known: &[Arc<Curve>]) -> Box<Baked> {
        let Self {
            curves,
            keyed,
            derived: Derived(board, uneven),
            pitches,
            bindings,
            steps,
            far_values,
            blends,
            programs,
            is_typed,
        } = self;
        let shapes_of =
            |number: CurveNumber| match Arc::ptr_eq(&known[number], &STOCK.curves[CurveSlot::SHAPER.index()])
            {
                true => STOCK.shapes.clone(),
                false => Arc::new(Shapes::new(&known[number])),
            };
        let shapes = shapes_of(curves[CurveSlot::SHAPER.index()]);
        let blend = |(curves, Derived(board, uneven)): (Vec<(CurveSlot, CurveNumber)>, _)| {
            let shaper = curves.iter().find(|(slot, _)| *slot == CurveSlot::SHAPER);
            let shapes = shaper.map_or_else(|| shapes.clone(), |&(_, number)| shapes_of(number));
            let curves = curves.into_iter().map(|(slot, number)| (slot, known[number].clone())).collect();
            Blend { curves, board, uneven, shapes }
        };
        let (blends, far_values) = (blends.into_iter().map(blend).collect(), far_values.into());
        let curves = std::array::from_fn(|slot| known[curves[slot]].clone());
        let tables = Tables {
            curves,
            keyed,
            board,
            uneven,
            shapes,
            spectra: Spectra::UNSAMPLED,
            reaches: Values::default(),
            pitches,
            bindings,
            steps,
            far_values,
            blends,
            blend: 0,
        };
        Box::new(Baked { tables, programs, is_typed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::pausing::finish;
    use crate::engine::{Bakery, Plan};
    use crate::files::catalog;
    use crate::{Engine, Patch};

    const RATE: u32 = 16_000;

    fn sent(batch: Batch) -> Batch {
        finish(Batch::unpack(&batch.pack().unwrap())).unwrap()
    }

    fn chord(engine: &mut Engine) -> [Vec<f32>; 2] {
        let [mut left, mut right] = [0; 2].map(|_| vec![0.0; 2000]);
        [[0x90, 38, 100], [0x90, 64, 80], [0x99, 42, 90]].iter().for_each(|note| engine.midi(note));
        engine.process(&mut left, &mut right);
        [left, right]
    }

    #[test]
    fn every_factory_preset_and_a_morph_of_curves_sound_the_same_from_their_bytes() {
        let mut morph = Patch::default();
        for (id, value) in
            [("shaper.shape", "curve"), ("morph.curve.shaper", "sin(3x)"), ("morph.amount", "0.6")]
        {
            morph.set(id, value).unwrap();
        }
        for patch in catalog::factory().into_iter().map(|preset| preset.patch).chain([morph]) {
            let blueprint = Some(Bakery::new(&Plan::live(&patch), RATE as f32).1);
            let blueprint = sent(Batch { blueprint, ..Batch::default() }).blueprint.unwrap();
            let (mut engine, ..) = finish(Engine::built(blueprint, RATE as f32, 0));
            assert!(
                chord(&mut engine) == chord(&mut Engine::linked(&patch, RATE, 0).unwrap().0),
                "{}",
                patch.name
            );
        }
    }

    #[test]
    fn an_edit_sounds_the_same_from_its_bytes() {
        let (mut bakery, blueprint) = Bakery::new(&Plan::live(&Patch::from_program("noise")), RATE as f32);
        let (mut engine, mut builder, _) = finish(Engine::built(blueprint, RATE as f32, 0));
        let mut edited = Patch::from_program("saw(freq)*curve.velocity(0.5)");
        edited.set("curve.velocity", "x^3").unwrap();
        bakery.stage_edit(&edited);
        finish(builder.send(sent(Batch { blueprint: None, edits: bakery.take_edits() }).edits, 0));
        engine.reset();
        let expected = chord(&mut Engine::new(&edited, RATE, 0).unwrap());
        assert!(chord(&mut engine) == expected && crate::measure::peak(&expected[0]) > 0.01);
    }
}
