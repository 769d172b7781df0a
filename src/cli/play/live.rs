//! What `ouro play` sounds live: one preset, which program changes may replace, or a band of them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::cli::audio::Source;
use crate::cli::console::{say, warn};
use crate::engine::song::{Action, Mixer, System};
use crate::engine::{Loader, Values};
use crate::files::midi::arrangement::{MessageFilter, Orchestration, struck_key};
use crate::files::midi::{Selections, programs};
use crate::{Engine, Error, Patch};

/// What the audio thread tells the main one.
#[derive(Default)]
pub(super) struct Progress {
    pub is_finished: AtomicBool,
    pub blow_ups: AtomicU64,
}

/// One engine for every channel.
pub(super) struct LiveSource {
    engine: Engine,
    progress: Arc<Progress>,
    /// Program changes on their way out, with the values at the time, and presets' values on their way in.
    requests: HeapProd<(u16, Values)>,
    arrivals: HeapCons<Values>,
}

/// Loads what a [`LiveSource`] asks for, off the audio thread.
pub(super) struct PresetLoader {
    loader: Loader,
    requests: HeapCons<(u16, Values)>,
    arrivals: HeapProd<Values>,
}

impl LiveSource {
    pub fn new(engine: Engine, loader: Loader, progress: Arc<Progress>) -> (Self, PresetLoader) {
        let ((asking, requests), (arrivals, arrived)) = (HeapRb::new(16).split(), HeapRb::new(1).split());
        (
            Self { engine, progress, requests: asking, arrivals: arrived },
            PresetLoader { loader, requests, arrivals },
        )
    }
}

impl Source for LiveSource {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let has_arrived = self.arrivals.try_peek().map(|values| {
            if !self.engine.is_changing() {
                self.engine.change_sound(values);
            }
        });
        self.engine.process(left, right);
        if has_arrived.is_some() && !self.engine.is_changing() {
            // Only now may the next preset be loaded.
            self.arrivals.skip(1);
        }
        if !self.requests.is_full()
            && let Some(number) = self.engine.take_program_change()
        {
            let _ = self.requests.try_push((number, *self.engine.values()));
        }
        self.progress.blow_ups.store(self.engine.blow_ups(), Relaxed);
    }

    fn midi(&mut self, message: &[u8]) {
        self.engine.midi(message);
    }
}

impl PresetLoader {
    /// Loads the preset that was last asked for, if there is one. `tune` gives it the user's tuning.
    pub fn load_requested(&mut self, tune: impl FnOnce(&mut Patch)) {
        self.loader.tidy();
        if self.arrivals.is_full() {
            return;
        }
        let Some((number, values)) = self.requests.pop_iter().last() else { return };
        match programs::preset(number) {
            None => warn(format_args!("bank {} has no program {}", number >> 7, number & 127)),
            Some(Err(error)) => warn(error),
            Some(Ok(patch)) => {
                let mut patch = patch.browsed_from(&values);
                tune(&mut patch);
                self.loader.withhold();
                self.loader.load(&patch);
                let _ = self.arrivals.try_push(patch.values);
                say(format_args!("program change: {}", patch.name));
                self.loader.problems().iter().for_each(warn);
            }
        }
    }
}

/// An engine for each sound that a channel can have. Each hears every channel's controllers.
pub(super) struct Multitimbral {
    orchestration: Orchestration,
    selections: Selections,
    players: Vec<(MessageFilter, Engine)>,
    mixer: Mixer,
    progress: Arc<Progress>,
}

impl Multitimbral {
    /// `adjust` makes the user's changes to a patch, and `start` gives it an engine.
    pub fn new(
        orchestration: Orchestration,
        adjust: impl Fn(&mut Patch) -> Result<(), Error>,
        start: impl Fn(&Patch) -> Result<Engine, Error>,
        sample_rate: u32,
        progress: Arc<Progress>,
    ) -> Result<Self, Error> {
        let cast =
            |role| orchestration.cast(role, &adjust).and_then(|(patch, filter)| Ok((filter, start(&patch)?)));
        let players = orchestration.all_roles().into_iter().map(cast).collect::<Result<_, _>>()?;
        let (selections, mixer) = (Selections::new(true), Mixer::new(sample_rate, true));
        Ok(Self { orchestration, selections, players, mixer, progress })
    }

    fn play(&mut self, action: Action) {
        self.selections.follow(action);
        let struck = action.channel().zip(struck_key(action));
        let role = struck.and_then(|(channel, key)| {
            let leader = self.players.first().and_then(|(_, engine)| engine.zone_master(channel));
            self.orchestration.role(&self.selections, 0, leader.unwrap_or(channel), key)
        });
        for (filter, engine) in &mut self.players {
            filter.hear(action, role, |action| action.play(engine));
        }
    }
}

impl Source for Multitimbral {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.mixer
            .mix(&mut self.players, left, right, |(_, engine), _, left, right| engine.process(left, right));
        self.progress.blow_ups.store(self.players.iter().map(|(_, engine)| engine.blow_ups()).sum(), Relaxed);
    }

    fn midi(&mut self, message: &[u8]) {
        match *message {
            [0xf0, ref data @ ..] => System::decode(data, |message| self.play(Action::System(message))),
            [status, first, second] => self.play(Action::Midi([status, first.min(127), second.min(127)])),
            [status, first] => self.play(Action::Midi([status, first.min(127), 0])),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::midi::arrangement::Assignment;
    use crate::measure::level_at;

    const RATE: u32 = 8000;

    /// The amplitude at a frequency, a moment after `messages`.
    fn hear(source: &mut impl Source, messages: &[&[u8]], hertz: f64) -> f64 {
        messages.iter().for_each(|message| source.midi(message));
        let (mut left, mut right) = (vec![0.0; 2400], vec![0.0; 2400]);
        source.process(&mut left, &mut right);
        level_at(&left[1600..], RATE, hertz)
    }

    #[test]
    fn a_program_change_loads_its_preset_and_keeps_the_players_tuning() {
        let mut patch = Patch::default();
        for (id, value) in [("player.programs", "on"), ("voice.tune", "100"), ("string.level", "0")] {
            patch.set(id, value).unwrap();
        }
        let (engine, loader, _) = Engine::linked(&patch, RATE, 0).unwrap();
        let (mut source, mut loader) = LiveSource::new(engine, loader, Arc::default());
        let number = programs::factory_names().iter().position(|name| name == "init-sine").unwrap() as u8;
        assert_eq!(hear(&mut source, &[&[0xc0, number], &[0x90, 68, 100]], 440.0), 0.0);
        loader.load_requested(|_| {});
        assert!(hear(&mut source, &[], 440.0) > 0.05);
    }

    #[test]
    fn a_live_channel_plays_its_own_part_and_all_hear_system_messages() {
        let preset = Some((String::new(), Patch::preset("init-sine").unwrap()));
        let mut default = Patch::default();
        default.set("string.level", "0").unwrap();
        let assignments = vec![Assignment { port: None, channels: 1..=1, preset }];
        let orchestration = Orchestration { default, is_general_midi: false, assignments };
        let start = |patch: &Patch| Engine::new(patch, RATE, 0);
        let mut parts = Multitimbral::new(orchestration, |_| Ok(()), start, RATE, Arc::default()).unwrap();
        assert_eq!(hear(&mut parts, &[&[0x90, 69, 100]], 440.0), 0.0);
        assert!(hear(&mut parts, &[&[0x91, 69, 100]], 440.0) > 0.05);
        assert!(hear(&mut parts, &[&[0xf0, 0x7f, 0x7f, 4, 4, 0, 76, 0xf7]], 880.0) > 0.05);
    }
}
