//! What `ouro play` sounds live: a preset, which program changes may replace, or a band of them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::cli::audio::Source;
use crate::cli::console::{say, warn};
use crate::engine::{Loader, Values};
use crate::files::midi::programs;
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
    /// Program changes on their way out, with the player's settings at the time.
    requests: HeapProd<(u16, Values)>,
}

impl LiveSource {
    /// Also returns the other end of its program changes.
    pub fn new(engine: Engine, progress: Arc<Progress>) -> (Self, HeapCons<(u16, Values)>) {
        let (requests, asked) = HeapRb::new(16).split();
        (Self { engine, progress, requests }, asked)
    }
}

impl Source for LiveSource {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.engine.process(left, right);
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

/// Loads the preset that was last asked for, if there is one. `tune` gives it the user's tuning.
pub(super) fn follow_programs(
    asked: &mut HeapCons<(u16, Values)>,
    loader: &mut Loader,
    tune: impl FnOnce(&mut Patch),
) {
    loader.tidy();
    let Some((number, values)) = asked.pop_iter().last() else { return };
    match programs::preset(number) {
        None => warn(format_args!("bank {} has no program {}", number >> 7, number & 127)),
        Some(Err(error)) => warn(error),
        Some(Ok(patch)) => {
            let mut patch = patch.browsed_from(&values);
            tune(&mut patch);
            loader.stage_change(&patch);
            loader.send(0);
            say(format_args!("program change: {}", patch.name));
            loader.problems().iter().for_each(warn);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::midi::arrangement::{Assignment, Orchestration};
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
        let (engine, mut loader, _) = Engine::linked(&patch, RATE, 0).unwrap();
        let (mut source, mut asked) = LiveSource::new(engine, Arc::default());
        let number = programs::factory_names().iter().position(|name| name == "init-sine").unwrap() as u8;
        assert_eq!(hear(&mut source, &[&[0xc0, number], &[0x90, 68, 100]], 440.0), 0.0);
        follow_programs(&mut asked, &mut loader, |_| {});
        assert!(hear(&mut source, &[], 440.0) > 0.05);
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
