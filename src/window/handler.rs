//! Takes baseview's calls for a window, and lets no panic out of them.

use std::cell::RefCell;
use std::sync::Arc;

use baseview::{
    Event, EventStatus, HandlerError, MouseEvent, TimerHandle, WindowContext, WindowHandler, WindowSize,
};

use super::container::{Container, SharedEditor};
use super::open_window::OpenWindow;
use crate::plugin::run_timer_tasks;
use crate::shared::catch_panic;

pub(super) struct Handler<H: Container> {
    state: RefCell<Option<OpenWindow<H>>>,
    window: WindowContext,
}

impl<H: Container> Handler<H> {
    pub fn new(
        window: WindowContext,
        container: H,
        shared_editor: Arc<SharedEditor>,
        zoom: f32,
    ) -> Result<Self, HandlerError> {
        let failure = || crate::Error::new("the editor failed").into();
        let state =
            catch_panic(None, || Some(OpenWindow::new(window.clone(), container, shared_editor, zoom)))
                .ok_or_else(failure);
        Ok(Self { state: RefCell::new(Some(state.and_then(|state| state)?)), window })
    }

    /// On macOS and Windows these calls come from the host's event loop, and may nest.
    fn answer<T: Copy>(&self, failure: T, work: impl FnOnce(&mut OpenWindow<H>) -> T) -> T {
        catch_panic(failure, || {
            self.state.try_borrow_mut().ok().and_then(|mut state| state.as_mut().map(work)).unwrap_or(failure)
        })
    }
}

impl<H: Container> Drop for Handler<H> {
    fn drop(&mut self) {
        catch_panic((), || drop(self.state.take()));
    }
}

impl<H: Container> WindowHandler for Handler<H> {
    fn draw(&self) -> Result<(), HandlerError> {
        self.answer((), OpenWindow::draw);
        Ok(())
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.answer((), OpenWindow::request_paint);
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        // Only a click takes the keyboard, so that no other window loses it unasked. Each click does,
        // as a window manager may answer it by offering the keyboard to the host's window.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. })) {
            let _ = self.window.focus();
        }
        self.answer(EventStatus::Ignored, |state| state.hear(event))
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.answer((), OpenWindow::tick);
        catch_panic((), run_timer_tasks);
    }
}
