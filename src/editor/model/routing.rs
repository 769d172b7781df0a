//! What moves what: the matrix, learnt controllers, and which parts are in use.

use egui::Rangef;

use super::session::Session;
use super::shapes::FLAT_KEY_CURVE;
use crate::editor::{units, words};
use crate::engine::layering::SENDS;
use crate::engine::{
    BodyKind, CurveSlot, Drive, Excitation, FilterMode, Model, Param, PartialsFeed, ProgramRole, SLOTS,
    Shape, Source, VoiceMode,
};

/// A new route's amount: enough to hear.
const FIRST_AMOUNT: f32 = 0.25;

impl Session {
    /// The slot, source, target and amount of each slot that has both ends.
    pub fn routes(&self) -> impl Iterator<Item = (usize, Source, Param, f32)> {
        (0..SLOTS).filter_map(|slot| {
            self.patch().values.route(slot).map(|(from, to, amount)| (slot, from, to, amount))
        })
    }

    /// The slot, source and amount of each route to `param`.
    pub fn routes_to(&self, param: Param) -> impl Iterator<Item = (usize, Source, f32)> {
        self.routes()
            .filter(move |route| route.2 == param)
            .map(|(slot, source, _, amount)| (slot, source, amount))
    }

    /// How far down and up the matrix and the morph can move a knob, if they move it at all.
    pub fn reach(&self, param: Param) -> Option<Rangef> {
        let spans = self.routes_to(param).map(|(slot, source, amount)| {
            let shaped = self.study.curve_range(CurveSlot::matrix(slot)).unwrap_or(Rangef::new(0.0, 1.0));
            let size = shaped.min.abs().max(shaped.max.abs());
            let swings = matches!(source, Source::Lfo1 | Source::Lfo2 | Source::Bend);
            let (from, to) = if swings { (-size, size) } else { (shaped.min, shaped.max) };
            Rangef::new(amount * from, amount * to).as_positive()
        });
        let travel = |value: f32| param.info().travel(value);
        let morph = self.patch().morph.values.get(&param).map(|&end| travel(end) - travel(self.value(param)));
        spans
            .chain(morph.map(|span| Rangef::new(0.0, span).as_positive()))
            .reduce(|sum, span| Rangef::new(sum.min + span.min, sum.max + span.max))
    }

    pub fn free_slot(&self) -> Option<usize> {
        (0..SLOTS).find(|&slot| self.is_free(slot))
    }

    pub fn is_free(&self, slot: usize) -> bool {
        self.value(Param::slot_source(slot)) + self.value(Param::slot_target(slot)) == 0.0
    }

    /// Switches a part off by its level or mode, or back on as it was.
    pub fn switch(&mut self, param: Param) {
        let (info, value) = (param.info(), self.value(param));
        if self.is_up(param) {
            if value > 0.0 {
                self.switched_off.insert(param, value);
            }
            self.set(param, 0.0);
            if self.is_up(param) {
                self.inform(format!(
                    "{} is at 0, but the matrix or its key curve still raises it.",
                    words::own_name(self.patch(), param)
                ));
            }
        } else {
            let is_whole =
                ["compressor", "amplifier", "equaliser", "phaser", "rotary"].contains(&param.group());
            let usual = if !info.is_continuous() || is_whole {
                1.0
            } else if param.id().ends_with(".level") {
                0.7
            } else {
                info.value_at(0.4)
            };
            self.set(param, self.switched_off.get(&param).copied().unwrap_or(usual));
        }
    }

    pub fn add_route(&mut self, source: Source, target: Param) {
        self.source = Some(source);
        if self.routes_to(target).any(|route| route.1 == source) {
            return;
        }
        // A knob at the top of its travel can only be moved down.
        let is_at_top = target.info().travel(self.value(target)) > 1.0 - 0.5 * FIRST_AMOUNT;
        let amount = if is_at_top { -FIRST_AMOUNT } else { FIRST_AMOUNT };
        match (self.free_slot(), target.target_index()) {
            (Some(slot), Some(target)) => {
                let knob = source.knob();
                let curve =
                    knob.filter(|&knob| units::is_two_way(self.patch(), knob)).map(|_| units::TWO_WAY);
                self.fill_slot(slot, [source as usize as f32, target as f32, amount], curve)
            }
            (None, _) => self.warn(format!("All {SLOTS} slots of the matrix are in use.")),
            _ => {}
        }
    }

    /// The words for changing whether a macro turns both ways, if its routes have no curves of their own.
    pub fn other_way_to_turn(&self, param: Param) -> Option<&'static str> {
        let curves: Vec<_> = units::macro_slots(self.patch(), param).map(CurveSlot::matrix).collect();
        let is_plain = |slot: &CurveSlot| self.patch().curves[slot.index()] == slot.default_formula();
        match units::is_two_way(self.patch(), param) {
            true => Some("Turn one way"),
            false => (!curves.is_empty() && curves.iter().all(is_plain)).then_some("Turn both ways"),
        }
    }

    /// Has a macro rest in its middle, or at its start again. It keeps its effect as far as it can.
    pub fn change_way_to_turn(&mut self, param: Param) {
        let (value, curves) =
            (self.value(param), units::macro_slots(self.patch(), param).map(CurveSlot::matrix));
        let (value, formula) = match units::is_two_way(self.patch(), param) {
            true => (2.0 * value - 1.0, CurveSlot::matrix(0).default_formula()),
            false => (0.5 + 0.5 * value, units::TWO_WAY),
        };
        let curves: Vec<_> = curves.collect();
        self.set_and_edit(&[(param, value)], |patch| {
            curves.iter().for_each(|slot| formula.clone_into(&mut patch.curves[slot.index()]));
        });
    }

    /// Puts a formula in a free slot, fed by velocity, for the user to choose its target.
    pub fn add_curve(&mut self, formula: &str) -> Option<usize> {
        let slot = self.free_slot()?;
        self.fill_slot(slot, [Source::Velocity as usize as f32, 0.0, FIRST_AMOUNT], Some(formula));
        Some(slot)
    }

    pub fn clear_slot(&mut self, slot: usize) {
        self.fill_slot(slot, [0.0; 3], Some(CurveSlot::matrix(slot).default_formula()));
    }

    fn fill_slot(&mut self, slot: usize, [source, target, amount]: [f32; 3], formula: Option<&str>) {
        let values = [
            (Param::slot_source(slot), source),
            (Param::slot_target(slot), target),
            (Param::slot_amount(slot), amount),
        ];
        self.set_and_edit(&values, |patch| {
            // What the morph did to the slot's last route is no part of the new one.
            patch.morph.values.retain(|param, _| param.slot() != Some(slot));
            patch.morph.curves.remove(&CurveSlot::matrix(slot));
            if let Some(formula) = formula {
                patch.curves[CurveSlot::matrix(slot).index()] = formula.to_owned();
            }
        });
    }

    pub fn has_key_curve(&self, param: Param) -> bool {
        !self.patch().curves[CurveSlot::key(param).index()].trim().is_empty()
    }

    /// Opens a knob's key curve, and gives it a level one if it has none.
    pub fn edit_key_curve(&mut self, param: Param) {
        let slot = CurveSlot::key(param);
        if !self.has_key_curve(param) {
            self.edit(None, |patch| patch.curves[slot.index()] = FLAT_KEY_CURVE.to_owned());
        }
        self.wanted_curve = Some(slot);
    }

    pub fn controller_of(&self, param: Param) -> Option<u8> {
        self.patch().controllers.iter().find(|(_, bound)| **bound == param).map(|(&number, _)| number)
    }

    pub fn forget_controller(&mut self, number: u8) {
        self.edit(None, |patch| _ = patch.controllers.remove(&number));
    }

    /// Whether a level is above zero, or can be raised by playing. A macro counts as it stands.
    pub fn is_up(&self, level: Param) -> bool {
        let raises = |(slot, source, amount): (usize, Source, f32)| {
            let knob = source.knob();
            let shaped = |x: f32| self.study.curve(CurveSlot::matrix(slot)).map_or(x, |curve| curve.at(x));
            knob.is_none_or(|knob| amount * shaped(self.value(knob)) > 0.0)
        };
        let key_curve = self.study.curve_range(CurveSlot::key(level)).filter(|_| self.has_key_curve(level));
        self.value(level) > 0.0
            || self.routes_to(level).any(raises)
            || self.patch().morph.values.get(&level).is_some_and(|&end| end > 0.0)
            || key_curve.is_some_and(|range| range.max > 0.0)
    }

    pub fn has_program(&self) -> bool {
        !self.patch().program.trim().is_empty()
    }

    /// Whether the string is heard, by itself or through the partials.
    pub fn has_string(&self) -> bool {
        let feed: PartialsFeed = self.patch().values.choice(Param::PARTIALS_FEED);
        self.is_up(Param::STRING_LEVEL) || feed == PartialsFeed::String && self.has_struck_partials()
    }

    pub fn has_struck_partials(&self) -> bool {
        let mode: Excitation = self.patch().values.choice(Param::PARTIALS_MODE);
        self.is_up(Param::PARTIALS_LEVEL) && mode == Excitation::Struck
    }

    pub fn drive(&self) -> Drive {
        Drive::of(&self.patch().values, |level| self.is_up(level), self.has_program())
    }

    pub fn is_section(&self) -> bool {
        self.value(Param::ENSEMBLE_PLAYERS) > 1.0
    }

    pub fn has_exciter(&self) -> bool {
        self.has_string() || self.has_struck_partials() || self.is_up(Param::EXCITER_DIRECT)
    }

    fn has_clicks(&self) -> bool {
        self.is_up(Param::NOISE_LEVEL) && self.is_up(Param::NOISE_CLICK)
    }

    fn has_knocks(&self) -> bool {
        [Param::KNOCK_LEVEL, Param::KNOCK_RELEASE, Param::EXCITER_HISS]
            .into_iter()
            .any(|level| self.is_up(level))
            || self.is_up(Param::WIND_LEVEL) && self.is_up(Param::WIND_NOISE)
    }

    /// Those of some knobs that are shown.
    pub fn shown(&mut self, params: &[Param]) -> Vec<Param> {
        let is_shown = |&param: &Param| {
            let is_in_use = self.is_used(param);
            self.folding.shows_knob(param, is_in_use)
        };
        params.iter().copied().filter(is_shown).collect()
    }

    /// Whether the part that is known by `param` has its panel.
    pub fn is_open(&mut self, param: Param, is_in_use: bool) -> bool {
        self.folding.shows_part(param, is_in_use)
    }

    pub fn unfold(&mut self, param: Param) {
        self.folding.unfold(param);
    }

    /// False for a knob that makes no difference as the patch stands. It is dimmed, but still turns.
    pub fn is_used(&self, param: Param) -> bool {
        let values = &self.patch().values;
        let drive = self.drive();
        let role: ProgramRole = values.choice(Param::PROGRAM_ROLE);
        let is_poly = values.choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Poly;
        let has_stroke = !(drive.is_bowed || drive.listens);
        match param {
            Param::STRING_LEVEL | Param::PARTIALS_LEVEL | Param::EXCITER_DIRECT | Param::VIBRATO_DEPTH => {
                true
            }
            Param::SYMPATHETIC_LEVEL | Param::CHORUS_MIX | Param::DELAY_MIX | Param::REVERB_MIX => true,
            Param::DELAY_TIME if values.is_on(Param::DELAY_SYNC) => false,
            Param::STRUM_TIME if values.is_on(Param::STRUM_SYNC) => false,
            Param::STRUM_WAIT if values.is_on(Param::ARP_MODE) => false,
            Param::BOARD_MIX | Param::KNOCK_LEVEL | Param::KNOCK_RELEASE => true,
            Param::KNOCK_PEDAL | Param::VIBRATO_WANDER => true,
            Param::STRING_RAGGED | Param::EXCITER_VARIATION => has_stroke && self.has_exciter(),
            Param::STRING_BEATING => has_stroke && self.is_used(Param::STRING_DETUNE),
            Param::KNOCK_RELEASE_SOUND => self.is_up(Param::KNOCK_RELEASE),
            Param::EXCITER_FORCE | Param::EXCITER_HISS | Param::EXCITER_SCRATCH => drive.is_bowed,
            Param::EXCITER_GAIN => drive.listens || self.has_program() && role == ProgramRole::Exciter,
            Param::STRING_RELEASE | Param::STRING_TOP_DAMPER => {
                self.has_string()
                    || self.has_struck_partials()
                    || self.is_up(Param::NOISE_LEVEL) && !drive.has_steady_noise
            }
            Param::STRING_DETUNE
            | Param::STRING_AFTERSOUND
            | Param::STRING_WIDTH
            | Param::STRING_COUPLING => self.has_string() && self.is_up(Param::STRING_POLARISATION),
            Param::PARTIALS_DECAY | Param::PARTIALS_DAMPING => self.has_struck_partials(),
            Param::SHAPER_COUPLING => values.choice::<Shape>(Param::SHAPER_SHAPE) == Shape::Field,
            Param::LAYER_FIXED_KEY => values.is_on(Param::LAYER_FIXED),
            Param::LAYER_TRANSPOSE | Param::LAYER_KEY_FADE => !values.is_on(Param::LAYER_FIXED),
            Param::SHARED_DELAY_TIME if values.is_on(Param::SHARED_DELAY_SYNC) => false,
            _ if param.is_shared() => {
                let send = SENDS.into_iter().find(|send| param.info().name.starts_with(send.info().name));
                let is_sent =
                    |send| self.is_up(send) || self.rack().layers().any(|layer| layer.values.is_on(send));
                send.is_some_and(is_sent)
                    || send == Some(Param::LAYER_REVERB) && values.is_on(Param::MASTER_ROOM)
                    || send == Some(Param::LAYER_CHORUS) && values.follows_general_midi()
            }
            Param::LFO1_RATE => !values.is_on(Param::LFO1_SYNC),
            Param::LFO2_RATE => !values.is_on(Param::LFO2_SYNC),
            Param::VOICE_GLIDE => !is_poly || values.is_on(Param::VOICE_SLUR),
            Param::EXCITER_VELOCITY => self.has_exciter() || self.has_knocks(),
            Param::VOICE_SLUR => is_poly,
            Param::WIND_LEVEL | Param::ENSEMBLE_PLAYERS => true,
            Param::NOISE_LEVEL | Param::COMPRESSOR_MIX | Param::AMPLIFIER_MIX | Param::EQUALISER_MIX => true,
            Param::PHASER_MIX | Param::TREMOLO_DEPTH | Param::ROTARY_MIX => true,
            Param::NOISE_DECAY | Param::NOISE_CLICKS if drive.has_steady_noise => false,
            Param::NOISE_CLICK_DECAY | Param::NOISE_CLICKS => self.has_clicks(),
            Param::NOISE_SPACING | Param::NOISE_SCATTER => {
                self.has_clicks() && (drive.has_steady_noise || values[Param::NOISE_CLICKS] > 1.0)
            }
            Param::TREMOLO_RATE if values.is_on(Param::TREMOLO_SYNC) => false,
            Param::WIND_REED => drive.is_blown && self.is_up(Param::WIND_HOLLOW),
            Param::WIND_CHIFF => drive.is_blown && self.is_up(Param::WIND_NOISE),
            Param::WIND_VOWEL => drive.is_blown && self.is_up(Param::WIND_THROAT),
            Param::WIND_SIZE => {
                self.is_used(Param::WIND_VOWEL) || drive.is_blown && self.is_up(Param::WIND_MUTE)
            }
            _ => match param.group() {
                "exciter" => self.has_exciter(),
                "string" => self.has_string(),
                "partials" => self.is_up(Param::PARTIALS_LEVEL),
                "wind" => drive.is_blown,
                "noise" => self.is_up(Param::NOISE_LEVEL),
                "compressor" => self.is_up(Param::COMPRESSOR_MIX),
                "amplifier" => self.is_up(Param::AMPLIFIER_MIX),
                "equaliser" => self.is_up(Param::EQUALISER_MIX),
                "phaser" => self.is_up(Param::PHASER_MIX),
                "tremolo" => self.is_up(Param::TREMOLO_DEPTH),
                "rotary" => self.is_up(Param::ROTARY_MIX),
                "ensemble" => self.is_section(),
                "program" => self.has_program(),
                "shaper" => values.choice::<Shape>(Param::SHAPER_SHAPE) != Shape::Off,
                "filter" => values.choice::<FilterMode>(Param::FILTER_MODE) != FilterMode::Off,
                "vibrato" => self.is_up(Param::VIBRATO_DEPTH),
                "sympathetic" => self.is_up(Param::SYMPATHETIC_LEVEL),
                "body" => values.choice::<BodyKind>(Param::BODY_TYPE) != BodyKind::None,
                "chorus" => self.is_up(Param::CHORUS_MIX),
                "board" => self.is_up(Param::BOARD_MIX),
                "knock" => self.has_knocks(),
                "mix" => !self.patch().mix_program.trim().is_empty(),
                "arp" => values.is_on(Param::ARP_MODE),
                "strum" => values.is_strummed(),
                "fretboard" => values.is_on(Param::FRETBOARD_TUNING),
                "morph" => self.rack().has_morph(),
                "delay" => self.is_up(Param::DELAY_MIX),
                "reverb" => self.is_up(Param::REVERB_MIX),
                _ => param.slot().is_none_or(|slot| values.route(slot).is_some()),
            },
        }
    }

    /// The setting that a curve waits for, if it is not being read.
    pub fn curve_needs(&self, slot: CurveSlot) -> Option<&'static str> {
        let values = &self.patch().values;
        let model: Model = values.choice(Param::PARTIALS_MODEL);
        let has_partials = self.is_up(Param::PARTIALS_LEVEL);
        let (is_read, need) = match slot {
            CurveSlot::RATIO => {
                (has_partials && model == Model::Curves, "the partials play the Curves model")
            }
            CurveSlot::DENSITY => {
                (has_partials && model == Model::Uneven, "the partials play the Uneven model")
            }
            CurveSlot::LEVEL | CurveSlot::RING => (has_partials, "the partials' level is up"),
            CurveSlot::BOARD_LEVEL | CurveSlot::BOARD_RING => {
                (self.is_up(Param::BOARD_MIX), "the soundboard's mix is up")
            }
            CurveSlot::NOISE_LEVEL | CurveSlot::NOISE_RING | CurveSlot::NOISE_RISE => {
                (self.is_up(Param::NOISE_LEVEL), "the noise's level is up")
            }
            CurveSlot::NOISE_CLICK => (self.has_clicks(), "the noise's level and click are up"),
            CurveSlot::KNOCK => {
                (self.is_up(Param::BOARD_MIX) && self.has_knocks(), "there are knocks and a soundboard")
            }
            CurveSlot::SHAPER => {
                (values.choice::<Shape>(Param::SHAPER_SHAPE) == Shape::Curve, "the shaper is set to Curve")
            }
            _ => {
                let matrix = (0..SLOTS).find(|&index| CurveSlot::matrix(index) == slot);
                (
                    matrix.is_none_or(|index| values.route(index).is_some()),
                    "the slot has a source and a target",
                )
            }
        };
        (!is_read && !self.patch().program.contains(slot.id())).then_some(need)
    }
}
