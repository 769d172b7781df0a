//! The audio output and MIDI inputs behind the window.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::deck::Deck;
use super::performance::Performance;
use crate::Error;
use crate::cli::audio::{self, Output, Request, Stream};
use crate::cli::console;
use crate::cli::midi_in::{Change, Inputs, Port};
use crate::editor::devices::{DeviceList, DeviceRequest, OutputName, Timing};
use crate::shared::Shared;

/// How often MIDI inputs that were plugged in, and an output to replace a lost one, are looked for.
const SCAN: Duration = Duration::from_secs(1);

/// ALSA's output to nowhere, which always works.
const NULL_DEVICE: &str = "null";

pub(super) struct Hardware {
    shared: Arc<Shared>,
    /// The output that the user last asked for.
    pub request: Request,
    pub deck: Deck,
    running: Option<(Inputs, Stream)>,
    /// The inputs that the user has switched on or off.
    pub choices: BTreeMap<String, bool>,
    list: DeviceList,
    /// The list as the window last had it.
    shown: DeviceList,
    next_scan: Instant,
}

impl Hardware {
    /// Plays on the device that is asked for. If that fails and is not `required`, on the first that works.
    pub fn open(shared: Arc<Shared>, request: Request, is_required: bool, deck: Deck) -> Result<Self, Error> {
        let (running, choices, list, shown) = Default::default();
        let mut hardware =
            Self { shared, request, deck, running, choices, list, shown, next_scan: Instant::now() };
        hardware.list_outputs();
        let Err(why) = hardware.start(hardware.request.device.clone()) else { return Ok(hardware) };
        let missing = hardware.request.device.clone();
        if is_required || !(missing.is_some() && hardware.start(None).is_ok() || hardware.start_any()) {
            return Err(why);
        }
        hardware.list.fault =
            missing.map(|id| format!("the last output, {id}, does not work now, so another is playing"));
        Ok(hardware)
    }

    fn list_outputs(&mut self) {
        let devices = audio::devices().into_iter().filter(|device| device.id != NULL_DEVICE);
        self.list.outputs = devices.map(|device| OutputName { id: device.id, name: device.name }).collect();
    }

    fn start_any(&mut self) -> bool {
        self.list.outputs.clone().into_iter().any(|output| self.start(Some(output.id)).is_ok())
    }

    fn start(&mut self, device: Option<String>) -> Result<(), Error> {
        // The old output goes first: the new one may be the same hardware by another name.
        self.stop();
        let output = Output::open(&Request { device, ..self.request.clone() })?;
        let (player, (inputs, queue)) = (self.shared.start(output.sample_rate())?, Inputs::open());
        let (performance, controls) = Performance::new(player, output.sample_rate());
        let stream = output.start(Box::new(performance), Some(queue)).inspect_err(|_| self.shared.stop())?;
        self.deck.connect(Some(controls));
        let name = OutputName { id: output.device().id.clone(), name: output.device().name.clone() };
        console::say(format_args!("playing on {} at {} Hz", name.name, output.sample_rate()));
        (self.running, self.list.playing) = (Some((inputs, stream)), Some((name, output.sample_rate())));
        self.next_scan = Instant::now();
        Ok(())
    }

    fn stop(&mut self) {
        (self.running, self.list.playing, self.list.inputs) = Default::default();
        self.deck.connect(None);
        self.shared.stop();
    }

    /// Does what the window asks and follows what is plugged in and out. Returns the list, if it changed.
    pub fn tend(&mut self, request: Option<DeviceRequest>) -> Option<DeviceList> {
        let is_due = request.is_some() || Instant::now() >= self.next_scan;
        self.deck.tend(request.as_ref());
        match request {
            Some(DeviceRequest::Output(id)) => self.switch_to(id),
            Some(DeviceRequest::Input(name, is_wanted)) => _ = self.choices.insert(name, is_wanted),
            Some(DeviceRequest::Rescan) => self.list_outputs(),
            Some(DeviceRequest::BlockSize(frames)) => self.resize_blocks(frames),
            _ => {}
        }
        if let Some(news) = self.running.as_mut().and_then(|(_, stream)| stream.follow_speakers()) {
            console::say(&news);
            self.list.fault = Some(news);
        }
        let loss = self.running.as_mut().and_then(|(_, stream)| stream.loss());
        let is_rerouted = self.running.as_ref().is_some_and(|(_, stream)| stream.is_rerouted());
        if is_rerouted && self.start(self.list.playing.as_ref().map(|(output, _)| output.id.clone())).is_ok()
        {
            self.list_outputs();
        } else if let Some(loss) = loss {
            console::warn(&loss);
            self.list.fault =
                Some(format!("Ouro {loss}. The sound is kept; the Setup page has the other outputs."));
            self.stop();
            self.list_outputs();
        } else if is_due {
            if self.running.is_none() {
                let _ = self.start(self.request.device.clone());
            }
            self.follow_inputs();
            self.next_scan = Instant::now() + SCAN;
        }
        let changed = (self.list != self.shown).then(|| self.list.clone());
        self.list.fault = None;
        self.shown = self.list.clone();
        changed
    }

    pub fn timing(&self) -> Timing {
        let Some((_, stream)) = &self.running else { return Timing::default() };
        let (block_size, is_adjustable) = stream.block_size();
        Timing { block_size, is_adjustable, is_real_time: stream.is_real_time() }
    }

    /// Goes back to the size that it had if the new one does not work.
    fn resize_blocks(&mut self, frames: u32) {
        let playing = self.list.playing.as_ref().map(|(output, _)| output.id.clone());
        let before = self.request.block_size.replace(frames);
        if let Err(why) = self.start(playing.clone()) {
            self.list.fault = why.to_string().lines().next().map(str::to_owned);
            self.request.block_size = before;
            let _ = self.start(playing);
        }
    }

    /// Goes back to the output that was playing if the new one does not work.
    fn switch_to(&mut self, id: String) {
        let before = self.list.playing.as_ref().map(|(output, _)| output.id.clone());
        match self.start(Some(id.clone())) {
            Ok(()) => self.request.device = Some(id),
            Err(why) => {
                // The rest is advice for the command line.
                self.list.fault = why.to_string().lines().next().map(str::to_owned);
                let _ = self.start(before);
            }
        }
    }

    fn follow_inputs(&mut self) {
        let Some((inputs, _)) = &mut self.running else { return };
        let chosen =
            |port: &Port, choices: &BTreeMap<_, _>| *choices.get(&port.name).unwrap_or(&!port.is_duplicate);
        for change in inputs.listen(|port| chosen(port, &self.choices)) {
            match change {
                Change::Connected(name) => console::say(format_args!("listening to {name}")),
                Change::Disconnected(_) => {}
                Change::Failed(name, why) => {
                    self.list.fault = Some(format!("cannot connect {name}: {why}. Ouro keeps trying."));
                }
            }
        }
        let entry = |port: Port| (port.name.clone(), chosen(&port, &self.choices));
        self.list.inputs = inputs.ports().into_iter().map(entry).collect();
    }
}
