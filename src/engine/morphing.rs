//! Setting up a morph between two sounds that have the same parts.

use super::layering::{OVERALL, RACK_WIDE};
use super::morph::Morph;
use super::{CurveSlot, Param, Patch, SLOTS};

/// Each source that both sounds must have or lack: its level, and its name in an error message.
const SOURCES: [(Param, &str); 4] = [
    (Param::STRING_LEVEL, "a string"),
    (Param::PARTIALS_LEVEL, "partials"),
    (Param::WIND_LEVEL, "a wind"),
    (Param::NOISE_LEVEL, "bands of noise"),
];

/// The choices that both sounds must share: the level of the part that reads one, the choice, and its name in an error
/// message.
const KINDS: [(Param, Param, &str); 7] = [
    (Param::STRING_LEVEL, Param::EXCITER_TYPE, "exciters"),
    (Param::PARTIALS_LEVEL, Param::EXCITER_TYPE, "exciters"),
    (Param::PARTIALS_LEVEL, Param::PARTIALS_MODEL, "models of partials"),
    (Param::PARTIALS_LEVEL, Param::PARTIALS_MODE, "modes of partials"),
    (Param::NOISE_LEVEL, Param::NOISE_MODE, "modes of noise"),
    (Param::SHAPER_SHAPE, Param::SHAPER_SHAPE, "shapers"),
    (Param::FILTER_MODE, Param::FILTER_MODE, "filters"),
];

impl Patch {
    pub(crate) fn has_morph(&self) -> bool {
        self.layers().any(|layer| !layer.morph.is_empty())
    }

    pub(crate) fn without_morph(&self) -> Self {
        let mut patch = self.clone();
        patch.for_each_layer(|layer| layer.morph = Morph::default());
        patch.values[Param::MORPH_AMOUNT] = 0.0;
        patch
    }

    /// This sound with a morph to `other`, or why there can be none.
    pub(crate) fn morphing_to(&self, other: &Self) -> Result<Self, String> {
        if self.layer_count() != other.layer_count() {
            return Err("they have different numbers of layers".to_owned());
        }
        let mut patch = self.without_morph();
        for (index, far) in other.layers().enumerate() {
            let Some(layer) = patch.layer_mut(index) else { continue };
            let place =
                if self.layer_count() > 1 { format!("in layer {}, ", index + 1) } else { String::new() };
            layer.aim_at(far, index == 0).map_err(|why| place + &why)?;
        }
        // Each layer applies the master controls itself, so each needs their far values.
        let overall: Vec<_> =
            patch.morph.values.clone().into_iter().filter(|end| OVERALL.contains(end.0)).collect();
        patch.for_each_layer(|layer| layer.morph.values.extend(overall.clone()));
        if patch.has_morph() { Ok(patch) } else { Err("they sound the same".to_owned()) }
    }

    fn aim_at(&mut self, far: &Self, is_first: bool) -> Result<(), String> {
        self.check_parts(far)?;
        let mut far = far.layer(0);
        self.share_routes(&mut far)?;
        let is_own = |param: &Param| Morph::can_move(*param) && (is_first || !RACK_WIDE.contains(*param));
        let params = Param::all().filter(is_own).filter(|&param| self.values[param] != far.values[param]);
        self.morph.values = params.map(|param| (param, far.values[param])).collect();
        let slots = CurveSlot::all_with_keys().filter(|&slot| slot != CurveSlot::KEYBOARD);
        let slots = slots.filter(|slot| self.curves[slot.index()] != far.curves[slot.index()]);
        self.morph.curves = slots.map(|slot| (slot, far.curves[slot.index()].clone())).collect();
        Ok(())
    }

    fn check_parts(&self, far: &Self) -> Result<(), String> {
        let (own, other) = (&self.values, &far.values);
        // A level that is only turned down to nothing still belongs to the same sound.
        let is_same_sound = self.curves == far.curves && self.name == far.name;
        let lone =
            SOURCES.into_iter().find(|&(level, _)| own.is_on(level) != other.is_on(level) && !is_same_sound);
        let unlike = KINDS
            .into_iter()
            .find(|&(level, kind, _)| (own.is_on(level) || other.is_on(level)) && own[kind] != other[kind]);
        match (lone, unlike) {
            (Some((_, part)), _) => Err(format!("only one of them has {part}")),
            (_, Some((.., parts))) => Err(format!("their {parts} differ")),
            _ if (&self.program, &self.mix_program) != (&far.program, &far.mix_program) => {
                Err("their programs differ".to_owned())
            }
            _ => Ok(()),
        }
    }

    /// Gives both sounds the same slots of the matrix. A route that one of them lacks has no depth there.
    fn share_routes(&mut self, far: &mut Self) -> Result<(), String> {
        let ends =
            |patch: &Self, slot: usize| patch.values.route(slot).map(|(source, target, _)| (source, target));
        if (0..SLOTS).all(|slot| ends(self, slot) == ends(far, slot)) {
            return Ok(());
        }
        let (before, mut places) = (far.clone(), [None; SLOTS]);
        for slot in 0..SLOTS {
            let Some(route) = ends(&before, slot) else { continue };
            let open = || (0..SLOTS).filter(|place| !places.contains(&Some(*place)));
            let twin = open().find(|&place| ends(self, place) == Some(route) && route.1.slot().is_none());
            let place = twin.or_else(|| open().find(|&place| ends(self, place).is_none()));
            places[slot] = Some(place.ok_or(format!("they have more than {SLOTS} routes between them"))?);
        }
        for slot in 0..SLOTS {
            for param in [Param::slot_source(slot), Param::slot_target(slot), Param::slot_amount(slot)] {
                far.values[param] = self.values[param];
            }
            if ends(self, slot).is_some() {
                far.values[Param::slot_amount(slot)] = 0.0;
            }
            for curve in [CurveSlot::matrix(slot), CurveSlot::key(Param::slot_amount(slot))] {
                far.curves[curve.index()].clone_from(&self.curves[curve.index()]);
            }
        }
        for (slot, place) in places.into_iter().enumerate().filter_map(|(slot, place)| Some((slot, place?))) {
            let Some((source, target, amount)) = before.values.route(slot) else { continue };
            // A route that targets another slot's amount follows that slot to its new place.
            let target = target.slot().and_then(|other| places[other]).map_or(target, Param::slot_amount);
            for curve in [CurveSlot::matrix, |slot| CurveSlot::key(Param::slot_amount(slot))] {
                far.curves[curve(place).index()].clone_from(&before.curves[curve(slot).index()]);
            }
            if ends(self, place).is_none() {
                self.values.set_route(place, source, target, 0.0);
                let curve = CurveSlot::matrix(place).index();
                self.curves[curve].clone_from(&far.curves[curve]);
            }
            far.values.set_route(place, source, target, amount);
        }
        Ok(())
    }
}
