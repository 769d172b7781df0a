//! The patch under the user's hands: every edit passes through here, to the engine, the host and
//! the history.

mod compare;
mod layers;
mod notices;
mod set_list;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::editor::repaint::RepaintNotifier;

use super::audition::Audition;
use super::folding::Folding;
use super::history::{Field, History, Step};
use super::live::Live;
use super::study::Study;
use crate::Patch;
use crate::editor::{units, words};
use crate::engine::{Address, CurveSlot, Event, Param, Report, Source, Values};
use crate::files::set_list::SetList;
use crate::shared::{Host, Shared};

/// A message across the window. A warning stays until it is dismissed.
pub struct Notice {
    pub text: String,
    pub is_warning: bool,
    pub since: f64,
}

pub struct Session {
    pub shared: Arc<Shared>,
    pub host: Box<dyn Host>,
    pub live: Live,
    pub study: Box<Study>,
    /// The parameter that the next MIDI controller to move will be bound to.
    pub learning: Option<Param>,
    pub notice: Option<Notice>,
    /// The source whose routes stand out, and whose depth a knob's ring sets.
    pub source: Option<Source>,
    /// A curve that a control has asked to have opened.
    pub wanted_curve: Option<CurveSlot>,
    pub audition: Audition,
    /// What the parts' lamps switch back on.
    pub(super) switched_off: BTreeMap<Param, f32>,
    pub folding: Folding,
    /// This frame's copy of the set list.
    set_list: SetList,
    /// Whether the sound is B of the two that are compared.
    pub is_on_b: bool,
    /// The other of the two, with its own history.
    other: Option<(Patch, History)>,
    /// This frame's copy of the shared patch, its chosen layer, and that layer as a sound by itself.
    rack: Patch,
    layer: usize,
    patch: Patch,
    revision: Option<u64>,
    refusal: Option<crate::Error>,
    /// Parameters in mid-gesture, with the values that they started from.
    held: Vec<(Address, f32)>,
    history: History,
    now: f64,
}

impl Session {
    pub fn new(shared: Arc<Shared>, repaint: &RepaintNotifier) -> Self {
        let rack = shared.patch();
        Self {
            patch: rack.layer(0),
            rack,
            layer: 0,
            shared,
            host: Box::new(()),
            live: Live::default(),
            study: Box::new(Study::new(repaint)),
            learning: None,
            notice: None,
            source: None,
            wanted_curve: None,
            audition: Audition::default(),
            switched_off: BTreeMap::new(),
            folding: Folding::default(),
            set_list: SetList::default(),
            is_on_b: false,
            other: None,
            revision: None,
            refusal: None,
            held: Vec::new(),
            history: History::default(),
            now: 0.0,
        }
    }

    /// Catches up with the host and the engine, at the start of a frame.
    pub fn refresh(&mut self, now: f64) {
        self.now = now;
        if self.revision != Some(self.shared.revision()) {
            // The host has loaded another sound, which the history does not lead to.
            self.history = History::default();
        }
        self.read_patch();
        self.set_list = self.shared.set_list();
        self.folding.is_frozen = !self.held.is_empty();
        self.study.collect();
        let refusal = self.shared.refusal();
        if let Some(why) = refusal.as_ref().filter(|_| refusal != self.refusal) {
            self.warn(format!("The project's sound was not loaded: {why}"));
        }
        self.refusal = refusal;
        let reports = self.live.listen(&self.shared, now);
        reports.into_iter().for_each(|report| self.hear(report));
    }

    /// Ends what only an open window can go on with.
    pub fn close(&mut self) {
        self.let_go();
        self.history.end_run();
        self.audition = Audition::default();
        (self.host, self.live, self.learning, self.notice) = (Box::new(()), Live::default(), None, None);
    }

    fn read_patch(&mut self) {
        let revision = Some(self.shared.revision());
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.rack = self.shared.patch();
        }
        self.shared.copy_values_to(&mut self.rack);
        self.view_layer();
    }

    fn view_layer(&mut self) {
        self.layer = self.layer.min(self.rack.layer_count() - 1);
        self.patch = self.rack.layer(self.layer);
        self.folding.follow(&self.patch, self.layer);
        self.shared.monitor().iter_mut().for_each(|monitor| monitor.choose_layer(self.layer));
    }

    fn hear(&mut self, report: Report) {
        match report {
            Report::Controller(number)
                if matches!(self.learning, Some(Param::PLAYER_NEXT | Param::PLAYER_PREVIOUS)) =>
            {
                // Bank selects come with program changes, and are no switches.
                if let Some(switch) = self.learning.take_if(|_| ![0, 32].contains(&number)) {
                    self.set(switch, number.into());
                    self.inform(format!("CC {number} now steps through the set list."));
                }
            }
            Report::Controller(number) => {
                if let Some(param) = self.learning.take() {
                    self.edit(None, |patch| {
                        patch.controllers.retain(|_, bound| *bound != param);
                        patch.controllers.insert(number, param);
                    });
                    self.inform(format!("CC {number} now turns {}.", words::full_name(param)));
                }
            }
            Report::BlewUp(note) => self.warn(format!(
                "The program blew up on {}, and that note was silenced. Lower the gain in its feedback.",
                units::key_name(note.key.into())
            )),
        }
    }

    /// Sets the background work going on this frame's texts.
    pub fn study_texts(&mut self) {
        self.study.follow(&self.patch, self.layer, &self.shared);
    }

    /// The chosen layer, as a sound by itself.
    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn value(&self, param: Param) -> f32 {
        self.patch.values[param]
    }

    /// A parameter of any layer.
    pub fn value_at(&self, Address { layer, param }: Address) -> f32 {
        self.rack.layers().nth(layer).map_or(param.info().default, |layer| layer.values[param])
    }

    /// The values as the newest note has them, so that pictures move with the matrix.
    pub fn heard(&self) -> Values {
        let mut values = self.patch.values;
        if let Some(status) = self.live.sounding() {
            let moved = self
                .routes()
                .map(|route| route.2)
                .chain(Param::all().filter(|&param| self.has_key_curve(param)))
                .chain(self.patch.morph.values.keys().copied());
            moved.for_each(|param| values[param] = status.values[param]);
        }
        values
    }

    /// Moves a parameter within a gesture, which lasts until [`let_go`](Self::let_go).
    pub fn drag(&mut self, param: Param, value: f32) {
        self.layers_moved_by(param)
            .into_iter()
            .for_each(|layer| self.drag_at(Address::new(layer, param), value));
    }

    /// [`drag`](Self::drag) in any layer.
    pub fn drag_at(&mut self, address @ Address { layer, param }: Address, value: f32) {
        let value = param.info().constrain(value);
        if !self.held.iter().any(|held| held.0 == address) {
            self.folding.keep();
            self.held.push((address, self.value_at(address)));
            self.host.begin(address);
        }
        if value != self.value_at(address) {
            self.rack.layer_mut(layer).into_iter().for_each(|layer| layer.values[param] = value);
            if address == Address::new(self.layer, param) {
                self.patch.values[param] = value;
            }
            self.shared.set_value(address, value);
            self.host.changed(address);
        }
    }

    /// Ends every gesture, as one step of the history. Says whether anything moved.
    pub fn let_go(&mut self) -> bool {
        self.history.end_stroke();
        self.finish(None)
    }

    fn finish(&mut self, field: Option<Field>) -> bool {
        let before = self.end_gestures();
        let moved = !before.is_empty();
        if moved {
            self.history.record(Step::Values(before), field.map(|field| (field, self.now)));
        }
        moved
    }

    /// Returns what moved, and from where.
    fn end_gestures(&mut self) -> Vec<(Address, f32)> {
        let mut held = std::mem::take(&mut self.held);
        held.iter().for_each(|&(address, _)| self.host.end(address));
        held.retain(|&(address, before)| before != self.value_at(address));
        held
    }

    /// A whole gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.drag(param, value);
        self.let_go();
    }

    pub fn reset(&mut self, param: Param) {
        let rest = if units::is_two_way(&self.patch, param) { 0.5 } else { param.info().default };
        self.set(param, self.patch.knob(param).map_or(rest, |knob| knob.start_travel()));
    }

    /// Sets a parameter as [`set`](Self::set) does, in one of a run of small steps that are undone together.
    pub fn nudge(&mut self, param: Param, value: f32) {
        self.drag(param, value);
        self.finish(Some(Field::Value(Address::new(self.layer, param))));
    }

    /// Changes anything of the chosen layer's but values, and says whether it did. A run of edits to one `field` is
    /// undone together.
    pub fn edit(&mut self, field: Option<Field>, change: impl FnOnce(&mut Patch)) -> bool {
        let mut patch = self.patch.clone();
        change(&mut patch);
        let differs = patch != self.patch;
        if differs {
            let back = self.apply(Step::Texts(self.layer, patch.into()));
            self.history.record(back, field.map(|field| (field, self.now)));
        }
        differs
    }

    /// Sets values and edits texts, as one step.
    pub fn set_and_edit(&mut self, values: &[(Param, f32)], change: impl FnOnce(&mut Patch)) {
        values.iter().for_each(|&(param, value)| self.drag(param, value));
        if self.let_go() & self.edit(None, change) {
            self.history.join_last();
        }
    }

    /// Replaces the whole patch.
    pub fn load(&mut self, patch: Patch) {
        self.let_go();
        if patch != self.rack {
            self.switched_off.clear();
            self.layer = 0;
            let back = self.apply(Step::Whole(patch.into()));
            self.history.record(back, None);
        }
    }

    /// Makes `patch` what undo goes back to.
    pub fn come_from(&mut self, patch: Patch) {
        self.read_patch();
        self.history.record(Step::Whole(patch.into()), None);
    }

    pub fn can_undo(&self) -> bool {
        !self.history.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.future.is_empty()
    }

    pub fn undo(&mut self) {
        self.let_go();
        self.history.end_run();
        if let Some(step) = self.history.past.pop_back() {
            let forth = self.apply(step);
            self.history.future.push(forth);
        }
    }

    pub fn redo(&mut self) {
        self.let_go();
        if let Some(step) = self.history.future.pop() {
            let back = self.apply(step);
            self.history.past.push_back(back);
        }
    }

    /// Takes a step, and returns the one that reverses it.
    fn apply(&mut self, step: Step) -> Step {
        let back = match step {
            Step::Values(values) => {
                values.into_iter().for_each(|(address, value)| self.drag_at(address, value));
                return Step::Values(self.end_gestures());
            }
            Step::Both(first, second) => {
                let (first, second) = (self.apply(*first), self.apply(*second));
                return Step::Both(second.into(), first.into());
            }
            Step::Texts(layer, texts) => {
                // The knobs hold the values, so those that go in with the texts are not read.
                self.shared.edit(|patch| patch.set_layer(layer, *texts));
                self.layer = layer;
                Step::Texts(layer, self.rack.layer(layer).into())
            }
            Step::SetList(list) => {
                self.shared.replace_set_list(list.clone());
                self.shared.mark_unsaved();
                return Step::SetList(std::mem::replace(&mut self.set_list, list));
            }
            Step::Whole(patch) => {
                self.shared.load(&patch);
                Step::Whole(self.rack.clone().into())
            }
        };
        self.read_patch();
        back
    }

    /// Says whether the engine took the event, which it cannot while no audio runs.
    pub fn play(&self, event: Event) -> bool {
        self.shared.monitor().as_mut().is_some_and(|monitor| monitor.send(event))
    }

    /// Has a note played, unless the player is holding keys and so already listening.
    pub fn play_a_note(&mut self) {
        if self.live.status.keys == 0 || !matches!(self.audition, Audition::Silent) {
            self.audition = Audition::Wanted;
        }
    }

    /// Returns the seconds until it must be called again.
    pub fn advance_audition(&mut self) -> Option<f64> {
        self.audition.advance(self.now, self.shared.is_baked())
    }
}
