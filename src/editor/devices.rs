//! The audio and MIDI devices and the deck, where there is no host. The editor only asks, as opening them can be slow.

use std::path::{Path, PathBuf};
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

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Timing {
    /// The frames in a buffer; 0 until the device has asked for one.
    pub block_size: u32,
    pub is_adjustable: bool,
    /// Whether the audio thread has real-time priority, where that is known.
    pub is_real_time: Option<bool>,
}

/// The tempo, the MIDI file and the recorder. Times are in seconds.
#[derive(Clone, Default, PartialEq)]
pub struct DeckState {
    pub tempo: f64,
    /// The file's name and length.
    pub song: Option<(String, u32)>,
    /// Set while it plays.
    pub position: Option<u32>,
    pub loops: bool,
    /// Whether the file plays the General MIDI band, and not the window's sound.
    pub has_band: bool,
    /// The file that is being recorded, or was last.
    pub take: Option<PathBuf>,
    /// Set while it records.
    pub recorded: Option<u32>,
    /// A message, until the window has shown it.
    pub message: Option<String>,
}

impl DeckState {
    /// Shows a file that has been read, and any `warning` about it.
    pub fn show_song(&mut self, path: &Path, seconds: f64, has_band: bool, warning: Option<&str>) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.message = warning.map(|warning| format!("{name}: {warning}"));
        (self.song, self.has_band) = (Some((name, seconds.ceil() as u32)), has_band);
    }
}

#[derive(Debug, PartialEq)]
pub enum DeviceRequest {
    /// By its ID.
    Output(String),
    Input(String, bool),
    Rescan,
    BlockSize(u32),
    /// Take up [`DeckState::tempo`].
    Tempo,
    Song(PathBuf),
    Play(bool),
    Loop(bool),
    Band(bool),
    Record(bool),
}

#[derive(Clone)]
pub struct Devices {
    list: Arc<Mutex<DeviceList>>,
    timing: Arc<Mutex<Timing>>,
    deck: Arc<Mutex<DeckState>>,
    requests: Sender<DeviceRequest>,
}

impl Devices {
    pub fn new(requests: Sender<DeviceRequest>) -> Self {
        Self { list: Arc::default(), timing: Arc::default(), deck: Arc::default(), requests }
    }

    pub fn list(&self) -> MutexGuard<'_, DeviceList> {
        self.list.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn timing(&self) -> MutexGuard<'_, Timing> {
        self.timing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn deck(&self) -> MutexGuard<'_, DeckState> {
        self.deck.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn ask(&self, request: DeviceRequest) {
        // No one listens once the program is ending.
        let _ = self.requests.send(request);
    }
}
