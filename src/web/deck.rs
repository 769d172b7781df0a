//! Plays MIDI files, renders them and records, as the editor and the page's buttons ask.

use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;

use super::host::Host;
use super::messages::{Bulletin, Change, Message};
use super::songs::{Choice, Cueing, MOST_MINUTES, Rendering, Wave};
use crate::editor::devices::{DeviceRequest, Devices};
use crate::files::midi::DEMO;
use crate::files::portable::Portable;
use crate::shared::Shared;
use crate::system::{Running, Task, disk};

/// What the built-in piece is called, as a file.
pub(super) const DEMO_NAME: &str = "ouro-demo.mid";

/// That of `ouro render`.
const RENDER_RATE: u32 = 48_000;

pub(super) struct Deck {
    shared: Arc<Shared>,
    devices: Devices,
    host: Host,
    song: PathBuf,
    /// With its file, and whether the band is to play that.
    cueing: Option<(Running<<Cueing as Task>::Output>, PathBuf, bool)>,
    rendering: Option<Running<<Rendering as Task>::Output>>,
    take: Option<Wave>,
    takes: usize,
}

impl Deck {
    /// The band plays every file until the player switches it off, and the built-in piece until there is another.
    pub fn new(shared: Arc<Shared>, devices: Devices, host: Host) -> Self {
        devices.deck().has_band = true;
        // A file in memory is always written.
        let _ = disk::write(DEMO_NAME, DEMO);
        let (song, cueing, rendering, take) = (DEMO_NAME.into(), None, None, None);
        let deck = Self { shared, devices, host, song, cueing, rendering, take, takes: 0 };
        deck.send_settings();
        deck
    }

    pub fn send_settings(&self) {
        let shown = self.devices.deck().clone();
        for change in [Change::Tempo(shown.tempo), Change::Loop(shown.loops)] {
            self.host.send(&Message::InTurn(change));
        }
    }

    pub fn obey(&mut self, request: DeviceRequest) {
        match request {
            DeviceRequest::Song(path) => self.cue(path),
            DeviceRequest::Play(true) => self.cue(self.song.clone()),
            DeviceRequest::Play(false) => {
                self.cueing = None;
                self.host.send(&Message::InTurn(Change::Stop));
            }
            DeviceRequest::Band(has_band) => {
                self.devices.deck().has_band = has_band;
                if self.is_playing() {
                    self.cue(self.song.clone());
                }
            }
            DeviceRequest::Loop(loops) => {
                self.devices.deck().loops = loops;
                self.send_settings();
            }
            DeviceRequest::Tempo => self.send_settings(),
            DeviceRequest::Record(is_recording) => self.record(is_recording),
            DeviceRequest::Rescan => self.host.find_midi(),
            DeviceRequest::Input(name, is_connected) => self.host.connect_midi(&name, is_connected),
            // The browser chooses these.
            DeviceRequest::Output(_) | DeviceRequest::BlockSize(_) => {}
        }
    }

    pub fn is_playing(&self) -> bool {
        self.cueing.is_some() || self.devices.deck().position.is_some()
    }

    fn choice(&self, path: PathBuf, sample_rate: u32) -> Choice {
        let has_band = self.devices.deck().has_band;
        Choice { path, own: (!has_band).then(|| Portable(self.shared.patch())), sample_rate }
    }

    fn cue(&mut self, path: PathBuf) {
        let choice = self.choice(path.clone(), self.shared.sample_rate());
        let has_band = choice.own.is_none();
        self.cueing = Some((Running::task_in(None, Cueing(choice)), path, has_band));
    }

    /// Starts to render the song, or cancels that.
    pub fn toggle_rendering(&mut self) {
        if self.rendering.take().is_none() {
            self.rendering =
                Some(Running::task_in(None, Rendering(self.choice(self.song.clone(), RENDER_RATE))));
        }
    }

    fn record(&mut self, is_recording: bool) {
        self.host.send(&Message::Record(is_recording));
        let next = is_recording.then(|| Wave::new(self.shared.sample_rate()));
        if let Some(take) = std::mem::replace(&mut self.take, next) {
            self.takes += 1;
            let outcome = take.download(&format!("take-{:03}", self.takes)).map_err(|why| why.to_string());
            self.devices.deck().take = outcome.clone().ok();
            self.report(outcome);
        }
        self.devices.deck().recorded = is_recording.then_some(0);
    }

    fn report(&self, download: Result<PathBuf, String>) {
        match download {
            Ok(path) => self.devices.deck().message = Some(format!("Saved as {}", path.display())),
            Err(why) => self.devices.list().fault = Some(why),
        }
    }

    /// Takes the song's position, and what has been recorded.
    pub fn hear(&mut self, Bulletin { position, tape: [left, right], .. }: &Bulletin) {
        self.devices.deck().position = *position;
        let Some(take) = &mut self.take else { return };
        take.append(left, right);
        let seconds = take.frames / u64::from(self.shared.sample_rate());
        self.devices.deck().recorded = Some(seconds as u32);
        if seconds >= 60 * MOST_MINUTES {
            self.record(false);
            self.devices.list().fault =
                Some(format!("The take was saved: a browser records {MOST_MINUTES} minutes at most."));
        }
    }

    /// Takes in the work that is done.
    pub fn tend(&mut self) {
        if let Some(Poll::Ready(outcome)) = self.cueing.as_mut().map(|(work, ..)| work.poll())
            && let Some((outcome, (_, path, has_band))) = outcome.zip(self.cueing.take())
        {
            match outcome {
                Ok((song, warning)) => {
                    let mut shown = self.devices.deck();
                    shown.show_song(
                        &path,
                        song.seconds,
                        has_band,
                        warning.as_deref().filter(|_| path != self.song),
                    );
                    self.song = path;
                    self.host.send(&Message::InTurn(Change::Play(song)));
                }
                Err(why) => self.devices.list().fault = Some(why),
            }
        }
        if let Some(Poll::Ready(outcome)) = self.rendering.as_mut().map(Running::poll) {
            self.rendering = None;
            outcome.into_iter().for_each(|outcome| self.report(outcome));
        }
        self.host.show_song(self.is_playing(), self.rendering.as_ref().map(Running::progress));
    }
}
