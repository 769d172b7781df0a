//! The plugin object that a VST3 host holds, which is both component and controller.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::*;
use vst3::{Class, ComPtr};

use super::buses::Buses;
use super::echoes::Echoes;
use super::notifier::{Notifier, Timer};
use super::timeline::Timeline;
use crate::engine::{Address, Values};
use crate::files::catalog;
use crate::plugin::Instance;
use crate::shared::lock;

pub(super) struct Plugin {
    /// The timer that runs while no window is open, if a Linux host offers its run loop.
    pub timer: Mutex<Option<Timer>>,
    pub factory_run_loop: Option<ComPtr<IRunLoop>>,
    pub notifier: Arc<Notifier>,
    pub buses: Buses,
    pub echoes: Echoes,
    /// What hosts are told is each parameter's default.
    pub defaults: Values,
    /// The sample rate and the longest block.
    pub setup: Mutex<Option<(f64, usize)>>,
    pub is_processing: AtomicBool,
    /// The current block's parameter points. Only the audio thread locks them.
    pub timeline: Mutex<Timeline>,
    pub blocks: AtomicU64,
    /// The count of blocks, and the values that the host has set on the controller since that block. The next
    /// block should bring those values to the processor; until then, the host reads them back from here.
    announced: Mutex<(u64, Vec<(Address, f32)>)>,
}

impl Class for Plugin {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        INoteExpressionPhysicalUIMapping,
        IUnitInfo,
    );
}

impl Plugin {
    pub fn new(factory_run_loop: Option<ComPtr<IRunLoop>>) -> Self {
        let plugin = Self {
            timer: Mutex::new(None),
            factory_run_loop,
            notifier: Notifier::new(),
            buses: Buses::new(),
            echoes: Echoes::new(),
            defaults: catalog::opening().values,
            setup: Mutex::new(None),
            is_processing: AtomicBool::new(false),
            timeline: Mutex::new(Timeline::new()),
            blocks: AtomicU64::new(0),
            announced: Mutex::default(),
        };
        // The first lock allocates on some systems, so it must not be the audio thread's.
        drop(lock(&plugin.timeline));
        plugin
    }

    pub fn instance(&self) -> &Instance {
        &self.notifier.instance
    }

    /// Whether the editor is holding this knob. The host's late echoes of the gesture must not move it.
    pub fn is_touched(&self, address: Address) -> bool {
        self.instance().shared.knobs.touched(address).load(Relaxed)
    }

    pub fn with_announced<T>(&self, work: impl FnOnce(&mut Vec<(Address, f32)>) -> T) -> T {
        let (mut announced, blocks) = (lock(&self.announced), self.blocks.load(Relaxed));
        if std::mem::replace(&mut announced.0, blocks) != blocks {
            announced.1.clear();
        }
        work(&mut announced.1)
    }

    /// Applies the controller's pending values, for when no block will deliver them.
    pub fn apply_announced(&self) {
        for (address, travel) in self.with_announced(std::mem::take) {
            self.instance().shared.knobs.set_travel(address, travel);
        }
    }
}
