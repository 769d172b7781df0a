//! The standalone window's audio and MIDI devices. Another thread opens them, as that can be slow.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone, PartialEq)]
pub struct OutputName {
    /// Unlike the name, no other output has it.
    pub id: String,
    pub name: String,
}

#[derive(Clone, Default, PartialEq)]
pub struct DeviceList {
    pub outputs: Vec<OutputName>,
    /// The output that is playing, and its sample rate.
    pub playing: Option<(OutputName, u32)>,
    /// Each MIDI input, and whether it is connected.
    pub inputs: Vec<(String, bool)>,
    /// What last went wrong, until the window has shown it.
    pub fault: Option<String>,
}

#[derive(Debug, PartialEq)]
pub enum DeviceRequest {
    /// By its ID.
    Output(String),
    Input(String, bool),
    Rescan,
}

#[derive(Clone)]
pub struct Devices {
    list: Arc<Mutex<DeviceList>>,
    requests: Sender<DeviceRequest>,
}

impl Devices {
    pub fn new(requests: Sender<DeviceRequest>) -> Self {
        Self { list: Arc::default(), requests }
    }

    pub fn list(&self) -> MutexGuard<'_, DeviceList> {
        self.list.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn ask(&self, request: DeviceRequest) {
        // No one listens once the program is ending.
        let _ = self.requests.send(request);
    }
}
