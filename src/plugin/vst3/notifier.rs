//! Tells the host what has changed, from a timer on its UI thread.
//!
//! Telling a host of new values from within its own call can deadlock: Ardour holds a lock while it loads
//! a state, and takes it again to read the values.

use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::RestartFlags_::{kParamTitlesChanged, kParamValuesChanged};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::engine::{Param, SLOTS};
use crate::plugin::parameters::Hosted;
use crate::plugin::{Instance, window};
use crate::shared::{Edit, Notification, catch_panic, lock};

const TIMER_MILLISECONDS: u64 = 16;

pub(super) struct Notifier {
    pub instance: Instance,
    pub handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    timers: AtomicUsize,
}

impl Notifier {
    pub fn new() -> Arc<Self> {
        Arc::new(Self { instance: Instance::new(), handler: Mutex::new(None), timers: AtomicUsize::new(0) })
    }

    /// Whether a timer is running, and so calling [`deliver`](Self::deliver).
    pub fn has_timer(&self) -> bool {
        self.timers.load(Relaxed) > 0
    }

    /// Reports a new state's parameter names at once if no timer will. Unlike values, names do not
    /// deadlock Ardour.
    pub fn deliver_names_unless_timed(&self) {
        let handler = lock(&self.handler).clone();
        if let Some(handler) = handler.filter(|_| !self.has_timer() && self.instance.take_renaming()) {
            // SAFETY: this is the UI thread.
            unsafe { handler.restartComponent(kParamTitlesChanged) };
        }
    }

    pub fn deliver(&self) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        let shared = &self.instance.shared;
        // SAFETY: this is the UI thread.
        let send = |edit: Edit| unsafe {
            let Some(param) = Hosted::at(edit.address()) else { return };
            match edit {
                Edit::Begin(_) => handler.beginEdit(param.number),
                Edit::Value(_, travel) => handler.performEdit(param.number, travel.into()),
                Edit::End(_) => handler.endEdit(param.number),
            };
        };
        if shared.outbox.take(Notification::Edits) {
            shared.outbox.take_edits().into_iter().for_each(send);
        }
        let values = if shared.outbox.take(Notification::Values) { kParamValuesChanged } else { 0 };
        let names = if self.instance.take_renaming() { kParamTitlesChanged } else { 0 };
        if values | names != 0 {
            // SAFETY: this is the UI thread.
            unsafe { handler.restartComponent(values | names) };
        }
        // SAFETY: this is the UI thread.
        let mark = |handler: ComPtr<IComponentHandler2>| unsafe { handler.setDirty(1) } == kResultOk;
        if shared.outbox.take(Notification::Unsaved) && !handler.cast().is_some_and(mark) {
            // A host without `setDirty` notices only gestures, so send one on a parameter that it
            // cannot record.
            let param = Param::slot_source(SLOTS - 1).into();
            [Edit::Begin(param), Edit::Value(param, shared.knobs.travel(param)), Edit::End(param)]
                .into_iter()
                .for_each(send);
        }
    }
}

/// Calls [`Notifier::deliver`] on the UI thread, until it is dropped.
pub(super) struct Timer {
    notifier: Arc<Notifier>,
    handler: ComWrapper<Tick>,
    run_loop: Option<ComPtr<IRunLoop>>,
}

/// The host's timer handler. `work` is cleared when the timer stops, as a host may keep the handler for longer.
struct Tick {
    work: Mutex<Option<Rc<dyn Fn()>>>,
}

impl Class for Tick {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Tick {
    unsafe fn onTimer(&self) {
        let work = lock(&self.work).clone();
        catch_panic((), || work.iter().for_each(|work| work()));
    }
}

impl Timer {
    /// Starts a timer that also runs `task`. Linux needs the host's run loop; elsewhere it ticks while
    /// a window is open.
    pub fn start(
        notifier: &Arc<Notifier>,
        run_loop: Option<ComPtr<IRunLoop>>,
        task: impl Fn() + 'static,
    ) -> Option<Self> {
        let sender = notifier.clone();
        let work: Rc<dyn Fn()> = Rc::new(move || {
            sender.deliver();
            task();
        });
        let handler = ComWrapper::new(Tick { work: Mutex::new(Some(work.clone())) });
        if cfg!(any(windows, target_os = "macos")) {
            window::add_timer_task(&work);
        } else {
            // SAFETY: `drop` unregisters the handler.
            let outcome = unsafe {
                run_loop.as_ref()?.registerTimer(handler.as_com_ref()?.as_ptr(), TIMER_MILLISECONDS)
            };
            (outcome == kResultOk).then_some(())?;
        }
        notifier.timers.fetch_add(1, Relaxed);
        Some(Self { notifier: notifier.clone(), handler, run_loop })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((run_loop, handler)) = self.run_loop.as_ref().zip(self.handler.as_com_ref()) {
            // SAFETY: the handler was registered with this loop.
            unsafe { run_loop.unregisterTimer(handler.as_ptr()) };
        }
        *lock(&self.handler.work) = None;
        self.notifier.timers.fetch_sub(1, Relaxed);
    }
}
