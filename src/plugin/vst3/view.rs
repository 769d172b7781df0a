//! `IPlugView`: the editor, embedded in a host's window.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;

use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::calls::{give, guard, is_same, verdict};
use super::notifier::{Notifier, Timer};
use crate::plugin::{HasWindow, HostSize, PluginWindow};
use crate::shared::{catch_panic, lock};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// The editor's view, which hosts use only on their UI thread.
pub(super) struct View {
    timer: RefCell<Option<Timer>>,
    framed: Rc<Framed>,
    is_attached: Cell<bool>,
    notifier: Arc<Notifier>,
}

/// The window and the host's frame around it.
struct Framed {
    window: Rc<dyn PluginWindow>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// The view that owns this frame. It stops the timer, which uses the pointer, before it is freed.
    view: Cell<*mut IPlugView>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn rectangle([width, height]: HostSize) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

fn size(rect: &ViewRect) -> HostSize {
    [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)]
        .map(|length| length.max(1) as u32)
}

impl Framed {
    fn ask_for_room(&self) {
        let frame = self.frame.borrow().clone();
        if let Some((frame, size)) = frame.and_then(|frame| Some((frame, self.window.take_wanted_size()?))) {
            let before = self.window.size();
            // SAFETY: this is the UI thread, and the view is live.
            let is_granted = unsafe { frame.resizeView(self.view.get(), &mut rectangle(size)) } == kResultOk;
            // The host should have called `onSize` by now, but not all do.
            if is_granted && self.window.size() == before {
                self.window.resize(size);
            }
        }
    }
}

impl View {
    pub fn create(notifier: &Arc<Notifier>) -> Option<ComPtr<IPlugView>> {
        let window = notifier.instance.window()?;
        let framed = Rc::new(Framed { window, frame: RefCell::new(None), view: Cell::new(null_mut()) });
        let (timer, is_attached, notifier) = (RefCell::new(None), Cell::new(false), notifier.clone());
        let view =
            ComWrapper::new(Self { timer, framed: framed.clone(), is_attached, notifier }).to_com_ptr()?;
        framed.view.set(view.as_ptr());
        Some(view)
    }

    /// Stops the timer, and starts another if the view is attached. Only then may the frame's run loop be used.
    fn restart_timer(&self) {
        drop(self.timer.take());
        if self.is_attached.get() {
            let run_loop = self.framed.frame.borrow().as_ref().and_then(ComPtr::cast);
            let run_loop = run_loop.or_else(|| lock(&self.notifier.handler).as_ref()?.cast());
            let framed = self.framed.clone();
            self.timer.replace(Timer::start(&self.notifier, run_loop, move || framed.ask_for_room()));
        }
    }

    fn detach(&self) {
        self.is_attached.set(false);
        self.restart_timer();
        self.framed.window.close();
    }
}

impl Drop for View {
    fn drop(&mut self) {
        catch_panic((), || self.detach());
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: the host passes a C string.
        verdict(unsafe { is_same(platform, PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        guard(|| {
            // SAFETY: the host passes a C string.
            let is_possible = unsafe { is_same(platform, PLATFORM) } && !self.is_attached.get();
            if !is_possible || !self.framed.window.open(parent) {
                return kResultFalse;
            }
            self.is_attached.set(true);
            self.restart_timer();
            self.framed.ask_for_room();
            self.framed.window.set_visible(true);
            kResultOk
        })
    }

    unsafe fn removed(&self) -> tresult {
        guard(|| {
            self.detach();
            // The timer has stopped, and closing may have ended a gesture.
            self.notifier.deliver();
            kResultOk
        })
    }

    // The window gets wheel and key events from the system, and passes on those that it does not want.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    /// On macOS a host's menus get their shortcuts before the window does, so the host offers them here.
    unsafe fn onKeyDown(&self, key: char16, _: i16, modifiers: i16) -> tresult {
        let [shift, command] = [KeyModifier_::kShiftKey, KeyModifier_::kCommandKey].map(|bit| bit as i16);
        let letter = char::from_u32(key.into()).filter(|_| modifiers & !shift == command);
        guard(|| {
            verdict(
                letter.is_some_and(|letter| self.framed.window.take_shortcut(letter, modifiers & shift != 0)),
            )
        })
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a place to write to.
        guard(|| unsafe { give(place, rectangle(self.framed.window.size())) })
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        let rect = unsafe { rect.as_ref() };
        guard(|| verdict(rect.map(|rect| self.framed.window.resize(size(rect))).is_some()))
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        guard(|| {
            // SAFETY: the host passes null or a live object.
            let old =
                self.framed.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
            self.restart_timer();
            drop(old);
            kResultOk
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle to change.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        guard(|| {
            let [width, height] = self.framed.window.adjust(size(rect)).map(|length| length as i32);
            (rect.right, rect.bottom) = (rect.left.saturating_add(width), rect.top.saturating_add(height));
            kResultTrue
        })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        guard(|| {
            let is_used = self.framed.window.set_scale(scale.into());
            self.framed.ask_for_room();
            verdict(is_used)
        })
    }
}
