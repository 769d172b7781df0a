//! Passes the editor's knob gestures to the host, which records them as automation.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::parameters::Hosted;
use crate::engine::Address;
use crate::shared::{Edit, Host, Notification, Shared};

pub(crate) struct Daw(pub Arc<Shared>);

impl Daw {
    fn tell(&self, edit: Edit) {
        if Hosted::at(edit.address()).is_some() {
            self.0.outbox.push(edit);
        }
    }
}

impl Host for Daw {
    fn begin(&self, address: Address) {
        self.0.knobs.touched(address).store(true, Relaxed);
        self.tell(Edit::Begin(address));
    }

    fn changed(&self, address: Address) {
        self.tell(Edit::Value(address, self.0.knobs.travel(address)));
    }

    fn end(&self, address: Address) {
        self.0.knobs.touched(address).store(false, Relaxed);
        self.tell(Edit::End(address));
        // Ardour ignores a gesture on a parameter that it cannot automate, so mark the project as changed.
        if Hosted::at(address).is_none_or(|hosted| !hosted.is_automatable()) {
            self.0.outbox.post(&[Notification::Unsaved]);
        }
    }
}
