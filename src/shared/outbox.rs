//! What the host has yet to be told. Any thread posts; each format delivers on the right one.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};

use super::safety::{lock, try_lock};
use crate::engine::Address;

/// A step of a gesture in the editor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    Begin(Address),
    /// The knob's travel as it was then: an echo of an earlier step may have moved it since.
    Value(Address, f32),
    End(Address),
}

impl Edit {
    pub fn address(self) -> Address {
        let (Self::Begin(address) | Self::Value(address, _) | Self::End(address)) = self;
        address
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Notification {
    /// The project needs saving.
    Unsaved,
    /// Any parameter may have a new value.
    Values,
    /// A program may have given its knobs other names.
    Names,
    /// The patch has another number of voices.
    Voices,
    Edits,
}

#[derive(Default)]
pub(crate) struct Outbox {
    edits: Mutex<VecDeque<Edit>>,
    /// A bit for each kind of [`Notification`].
    notifications: AtomicU8,
    /// Asks the host for a main-thread callback. The audio thread may call it.
    waker: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Outbox {
    pub fn set_waker(&self, waker: impl Fn() + Send + Sync + 'static) {
        // The first lock allocates on some systems, so it must not be the audio thread's.
        drop(lock(&self.edits));
        let _ = self.waker.set(Box::new(waker));
    }

    pub fn wake_host(&self) {
        self.waker.get().inspect(|waker| waker());
    }

    pub fn post(&self, notifications: &[Notification]) {
        let bits = notifications.iter().fold(0, |bits, &notifications| bits | 1 << notifications as u8);
        if self.notifications.fetch_or(bits, SeqCst) & bits != bits {
            self.wake_host();
        }
    }

    /// Whether this has been posted since it was last taken.
    pub fn take(&self, notifications: Notification) -> bool {
        let bit = 1 << notifications as u8;
        self.notifications.fetch_and(!bit, SeqCst) & bit != 0
    }

    pub fn push(&self, edit: Edit) {
        let mut edits = lock(&self.edits);
        if let Edit::Value(param, _) = edit
            && matches!(edits.back(), Some(&Edit::Value(last, _)) if last == param)
        {
            edits.pop_back();
        }
        edits.push_back(edit);
        drop(edits);
        self.post(&[Notification::Edits]);
    }

    /// Forgets the values of a patch that has been replaced, which the host would send back.
    pub fn drop_values(&self) {
        lock(&self.edits).retain(|edit| !matches!(edit, Edit::Value(..)));
        self.post(&[Notification::Edits]);
    }

    pub fn take_edits(&self) -> VecDeque<Edit> {
        std::mem::take(&mut lock(&self.edits))
    }

    /// Offers the edits in order until one is refused, without waiting or freeing. Whoever holds
    /// the queue meanwhile posts [`Notification::Edits`] afterwards, so the host comes again.
    pub fn offer_edits(&self, mut accept: impl FnMut(Edit) -> bool) {
        let Some(mut edits) = try_lock(&self.edits) else { return };
        while edits.front().is_some_and(|&edit| accept(edit)) {
            edits.pop_front();
        }
    }
}
