//! Letting go of a sound server that may never answer.

use std::sync::mpsc;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(3);

/// Holds a connection. Dropped, it closes it on another thread and waits only a little for that.
pub(super) struct Closing<T: Send + 'static>(Option<T>);

impl<T: Send> Closing<T> {
    pub fn new(connection: T) -> Self {
        Self(Some(connection))
    }

    pub fn get(&self) -> Option<&T> {
        self.0.as_ref()
    }
}

impl<T: Send> Drop for Closing<T> {
    fn drop(&mut self) {
        let (connection, (done, closed)) = (self.0.take(), mpsc::channel::<()>());
        // If there is no thread to be had, both are dropped here.
        let _ = std::thread::Builder::new().spawn(move || drop((connection, done)));
        let _ = closed.recv_timeout(PATIENCE);
    }
}
