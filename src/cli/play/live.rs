//! What `ouro play` sounds live: a preset, which program changes and a set list may replace, or a band of them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::cli::audio::Source;
use crate::cli::console::{say, warn};
use crate::engine::{Loader, Request, Values};
use crate::files::set_list::SetList;
use crate::{Engine, Patch};

/// What the audio thread tells the main one.
#[derive(Default)]
pub(super) struct Progress {
    pub is_finished: AtomicBool,
    pub blow_ups: AtomicU64,
}

pub(super) struct LiveSource {
    engine: Engine,
    progress: Arc<Progress>,
    /// Requests for another sound on their way out, with the player's settings at the time.
    requests: HeapProd<(Request, Values)>,
}

impl LiveSource {
    /// Also returns the other end of its requests.
    pub fn new(engine: Engine, progress: Arc<Progress>) -> (Self, HeapCons<(Request, Values)>) {
        let (requests, asked) = HeapRb::new(16).split();
        (Self { engine, progress, requests }, asked)
    }
}

impl Source for LiveSource {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.engine.process(left, right);
        if !self.requests.is_full()
            && let Some(request) = self.engine.take_request()
        {
            let _ = self.requests.try_push((request, *self.engine.values()));
        }
        self.progress.blow_ups.store(self.engine.blow_ups(), Relaxed);
    }

    fn midi(&mut self, message: &[u8]) {
        self.engine.midi(message);
    }
}

/// Loads the sounds that the player asks for.
pub(super) struct Changer {
    asked: HeapCons<(Request, Values)>,
    loader: Loader,
    set_list: SetList,
    is_unprepared: bool,
    /// The sound that was started with, for the player's settings.
    player: Patch,
}

impl Changer {
    pub fn new(asked: HeapCons<(Request, Values)>, loader: Loader, set_list: SetList, player: Patch) -> Self {
        Self { asked, loader, set_list, is_unprepared: true, player }
    }

    /// Loads the sound that was last asked for, if there is one, and has the set list's next ready.
    /// `tune` gives a sound the user's tuning.
    pub fn follow(&mut self, tune: impl Fn(&mut Patch)) {
        self.loader.tidy();
        let asked =
            self.asked.pop_iter().reduce(|(earlier, _), (later, values)| (earlier.then(later), values));
        if let Some((request, values)) = asked {
            self.player.values = values;
            match (self.set_list.select(request, &self.player), request.program) {
                (Some(Ok(mut patch)), _) => {
                    tune(&mut patch);
                    self.load(&patch);
                }
                (Some(Err(error)), _) => warn(error),
                (None, Some(number)) => {
                    warn(format_args!("bank {} has no program {}", number >> 7, number & 127))
                }
                (None, None) => {}
            }
        }
        if asked.is_some() || self.is_unprepared {
            let mut next = self.set_list.upcoming(&self.player);
            next.iter_mut().for_each(tune);
            self.loader.prepare(next.as_ref());
            self.is_unprepared = false;
        }
    }

    fn load(&mut self, patch: &Patch) {
        self.loader.stage_change(patch);
        self.loader.send(0);
        match self.set_list.place {
            Some(place) => {
                say(format_args!("{} of {}: {}", place + 1, self.set_list.sounds.len(), patch.name))
            }
            None => say(format_args!("program change: {}", patch.name)),
        }
        self.loader.problems().iter().for_each(warn);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::midi::arrangement::{Assignment, Orchestration};
    use crate::files::midi::programs;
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
        let (mut source, asked) = LiveSource::new(engine, Arc::default());
        let number = programs::factory_names().iter().position(|name| name == "init-sine").unwrap() as u8;
        assert_eq!(hear(&mut source, &[&[0xc0, number], &[0x90, 68, 100]], 440.0), 0.0);
        Changer::new(asked, loader, SetList::default(), patch).follow(|_| {});
        assert!(hear(&mut source, &[], 440.0) > 0.05);
    }

    #[test]
    fn a_foot_switch_steps_to_a_sound_that_is_ready_and_leaves_the_held_note_in_the_last() {
        let sine = |semitones: &str| {
            let mut patch = Patch::preset("init-sine").unwrap();
            for (id, value) in
                [("voice.transpose", semitones), ("player.set_list", "on"), ("player.next", "67")]
            {
                patch.set(id, value).unwrap();
            }
            patch
        };
        let sounds = ["0", "12", "7"].map(sine).map(crate::files::set_list::Entry::new).into();
        let (engine, loader, _) = Engine::linked(&sine("0"), RATE, 0).unwrap();
        let (mut source, asked) = LiveSource::new(engine, Arc::default());
        let mut changer = Changer::new(asked, loader, SetList { sounds, place: Some(0) }, sine("0"));
        changer.follow(|_| {});
        assert!(changer.loader.has_ready(&sine("12")));
        hear(&mut source, &[&[0x90, 69, 100], &[0xb0, 67, 70], &[0xb0, 67, 127], &[0xb0, 67, 0]], 440.0);
        changer.follow(|_| {});
        assert!(changer.loader.has_ready(&sine("7")));
        assert!(hear(&mut source, &[], 440.0) > 0.05 && hear(&mut source, &[&[0x90, 69, 100]], 880.0) > 0.05);
    }

    #[test]
    fn a_live_channel_plays_its_own_part_and_all_hear_system_messages() {
        let (name, patch, mut default) =
            (String::new(), Patch::preset("init-sine").unwrap(), Patch::default());
        default.set("string.level", "0").unwrap();
        let assignments = vec![Assignment { port: None, channels: 1..=1, name, patch }];
        let mut parts =
            Engine::checked(&Orchestration { default, assignments }.live_plan(), RATE, 0).unwrap();
        assert_eq!(hear(&mut parts, &[&[0x90, 69, 100]], 440.0), 0.0);
        assert!(hear(&mut parts, &[&[0x91, 69, 100]], 440.0) > 0.05);
        assert!(hear(&mut parts, &[&[0xf0, 0x7f, 0x7f, 4, 4, 0, 76, 0xf7]], 880.0) > 0.05);
    }
}
