//! One instance of the plugin: the part that CLAP, VST3 and nice-plug share.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::audio::Audio;
use super::parameters::Titles;
use super::processor::{Block, Processor, tail_samples};
use super::{mts, state};
use crate::Engine;
use crate::files::catalog;
use crate::shared::{Notification, Shared, catch_panic, lock, try_lock, with_large_stack};

/// The most side-chain samples that are buffered. In a longer block the rest of the side chain is silent.
const LONGEST_BLOCK: usize = 1 << 22;

pub(crate) struct Instance {
    pub shared: Arc<Shared>,
    /// The MTS-ESP client, if that library is installed.
    mts: Option<Arc<mts::Client>>,
    /// What the editor keeps from one opening to the next.
    pub editor: OnceLock<Box<dyn Any + Send + Sync>>,
    pub(super) titles: Titles,
    pub(super) is_offline: AtomicBool,
    /// The running processor. Hosts never activate and process at once, so the audio thread finds it unlocked.
    active: Mutex<Option<Box<Processor>>>,
    /// The deactivated processor, from which the next inherits MPE zones, RPNs and SysEx tunings.
    retired: Mutex<Option<Box<Processor>>>,
    is_active: AtomicBool,
    /// Whether a parameter has a new name that the host has not been told of.
    is_renamed: AtomicBool,
    tail: AtomicU32,
    polyphony: AtomicU32,
}

impl Instance {
    pub(super) fn new() -> Self {
        let shared = Shared::new(&catalog::opening());
        let mts = mts::Client::register().map(Arc::new);
        if let Some(client) = mts.clone() {
            let _ = shared.name_mts_scale.set(Box::new(move || client.scale_name()));
        }
        Self {
            titles: Titles::new(&shared.patch()),
            shared,
            mts,
            editor: OnceLock::new(),
            is_offline: AtomicBool::new(false),
            active: Mutex::new(None),
            retired: Mutex::new(None),
            is_active: AtomicBool::new(false),
            is_renamed: AtomicBool::new(false),
            tail: AtomicU32::new(0),
            polyphony: AtomicU32::new(1),
        }
    }

    pub(super) fn activate(&self, sample_rate: f64, longest_block: usize) -> bool {
        self.deactivate();
        with_large_stack(|| {
            let Ok(mut player) = self.shared.start(sample_rate.round() as u32) else { return false };
            if let Some(old) = lock(&self.retired).take() {
                player.engine.adopt_setup(&old.player.engine);
            }
            let mut processor =
                Box::new(Processor::new(player, sample_rate, longest_block.min(LONGEST_BLOCK)));
            processor.reset();
            self.publish(&processor);
            *lock(&self.active) = Some(processor);
            self.is_active.store(true, Relaxed);
            true
        })
    }

    pub(super) fn is_active(&self) -> bool {
        self.is_active.load(Relaxed)
    }

    /// Returns false if the state is refused, which leaves the sound as it was.
    pub(super) fn load_state(&self, json: &[u8]) -> bool {
        let is_loaded = state::load_json(&self.shared, json);
        if is_loaded && self.is_active() {
            self.foresee_tail(None);
        }
        is_loaded
    }

    /// Works out the tail of a patch that no block has played yet, at `sample_rate` or else the last rate used.
    pub(super) fn foresee_tail(&self, sample_rate: Option<f64>) {
        let rate = sample_rate.unwrap_or(self.shared.sample_rate().into());
        let tail = with_large_stack(|| {
            Engine::linked(&self.shared.patch(), rate.round() as u32, 0)
                .map(|(engine, ..)| tail_samples(&engine, rate))
        });
        self.tail.store(tail.unwrap_or(0), Relaxed);
    }

    pub(super) fn deactivate(&self) {
        self.is_active.store(false, Relaxed);
        if let Some(mut processor) = lock(&self.active).take() {
            processor.retire();
            *lock(&self.retired) = Some(processor);
        }
        with_large_stack(|| self.shared.stop());
    }

    /// Resets the engine if `is_needed` returns true. Its argument is whether the engine is sounding.
    pub(super) fn reset(&self, is_needed: impl FnOnce(bool) -> bool) {
        if let Some(Some(processor)) = try_lock(&self.active).as_deref_mut()
            && is_needed(!processor.player.engine.is_silent())
        {
            catch_panic((), || {
                processor.reset();
                self.publish(processor);
            });
        }
    }

    /// Plays a block, and says whether there was an engine to play it. See [`Processor::process`].
    pub(super) fn process(&self, audio: Audio, host: impl FnOnce(&mut Block)) -> bool {
        let mut active = try_lock(&self.active);
        let Some(Some(processor)) = active.as_deref_mut() else {
            audio.silence();
            return false;
        };
        // A fault of ours must cost a gap in the sound, not the host's unsaved work.
        let went_well = catch_panic(false, || {
            // A patch's own scale wins over the master's.
            let master =
                self.mts.as_deref().filter(|client| client.has_master() && !self.shared.baker.has_scale());
            processor.process(&self.shared, master, audio, self.is_offline.load(Relaxed), host);
            self.publish(processor);
            true
        });
        if !went_well {
            audio.silence();
            catch_panic((), || processor.reset());
        }
        true
    }

    fn publish(&self, processor: &Processor) {
        self.tail.store(processor.tail(), Relaxed);
        if self.polyphony.swap(processor.polyphony(), Relaxed) != processor.polyphony() {
            self.shared.outbox.post(&[Notification::Voices]);
        }
    }

    /// How long the patch can sound after the last release, in samples.
    pub(super) fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    pub(super) fn polyphony(&self) -> u32 {
        self.polyphony.load(Relaxed)
    }

    /// Updates the parameters' names and units from the patch's macros and program.
    pub(super) fn follow_names(&self) {
        if self.shared.outbox.take(Notification::Names)
            && with_large_stack(|| self.titles.follow(&self.shared.patch()))
        {
            self.is_renamed.store(true, Relaxed);
        }
    }

    /// Whether any parameter has been renamed since the last call.
    pub(super) fn take_renaming(&self) -> bool {
        self.follow_names();
        self.is_renamed.swap(false, Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::processor::HostEvent;

    #[test]
    #[ignore = "the test below runs it, in a process that outlives panics"]
    fn panic_in_a_block() {
        let instance = Instance::new();
        assert!(instance.activate(48_000.0, 256));
        let peak = |does_panic: bool| {
            let mut samples = [[1.0; 256]; 2];
            let mut channels = samples.each_mut().map(|channel| channel.as_mut_ptr());
            let (main, none) = ((channels.as_mut_ptr(), 2), (std::ptr::null_mut(), 0));
            #[allow(unsafe_code)]
            // SAFETY: the channels have this length, and outlive the block.
            let audio =
                unsafe { Audio::new(none, |index| (if index == 0 { main } else { none }, true), 256) };
            instance.process(audio, |block| {
                block.play_event(0, HostEvent::Midi(&[0x90, 60, 100]));
                block.finish();
                assert!(!does_panic, "on purpose");
            });
            samples.as_flattened().iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()))
        };
        assert_eq!(peak(true), 0.0);
        assert!((0.001..1.0).contains(&peak(false)));
    }

    #[test]
    fn a_panic_fails_a_test_and_costs_a_user_one_silent_block() {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.args(["--ignored", "--exact", "plugin::instance::tests::panic_in_a_block"]);
        let as_tests_run = child.output().unwrap();
        assert!(!as_tests_run.status.success());
        assert!(String::from_utf8_lossy(&as_tests_run.stderr).contains("a panic was caught: on purpose"));
        let as_users_run = child.env_remove(crate::strict::VARIABLE).output().unwrap();
        assert!(String::from_utf8_lossy(&as_users_run.stdout).contains("ok. 1 passed"));
    }
}
