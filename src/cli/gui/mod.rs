//! `ouro gui`: the editor in a window of its own, playing through the devices that `ouro play` uses.

mod deck;
mod hardware;
mod performance;
mod take;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;

use self::deck::Deck;
use self::hardware::Hardware;
use self::take::Take;
use super::audio::Request;
use super::{console, desktop, interrupts, options};
use crate::Error;
use crate::editor::devices::{DeviceList, DeviceRequest, Devices};
use crate::files::catalog;
use crate::shared::Shared;
use crate::shared::memory::{Found, Memory, Store};
use crate::window::{self, Remote};

/// How soon Ctrl-C, and the window's closing, are noticed.
const POLL: Duration = Duration::from_millis(100);
/// How often the session is written, if it has changed.
const KEEPING: Duration = Duration::from_secs(1);
/// How long a window has to close after Ctrl-C. One that is hidden may draw no frame in which to.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Args)]
pub(super) struct Gui {
    /// An audio output's ID or part of its name [default: the last one picked, or the first that works]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Samples a second [default: the device's]
    #[arg(long, value_name = "HZ", value_parser = options::sample_rate())]
    sample_rate: Option<u32>,
    /// The device's buffer, in samples, as near as it allows [default: as last time, or 512]
    #[arg(long, value_name = "N", value_parser = options::block_size())]
    block_size: Option<u32>,
    /// The window's scale, from 75 to 200 [default: as last time]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(75..=200))]
    zoom: Option<u8>,
    #[command(flatten)]
    sound: options::Sound,
}

impl Gui {
    pub fn run(self) -> Result<(), Error> {
        let chosen = self.sound.patch()?;
        check_display()?;
        interrupts::catch();
        let (requests, asked) = channel();
        let (devices, remote) = (Devices::new(requests), Remote::default());
        let (store, found) =
            Store::open(Store::usual_path(), catalog::user_folder().ok(), !self.sound.is_given());
        let found = found.unwrap_or_else(|why| {
            console::warn(&why);
            devices.list().fault = Some(why.to_string());
            Default::default()
        });
        devices.deck().tempo = found.tempo();
        let Found { memory, patch: mut last_sound, set_list } = found;
        let shared = Shared::new(&last_sound.take_if(|_| !self.sound.is_given()).unwrap_or(chosen));
        shared.set_editor_state(memory.view.clone());
        shared.replace_set_list(set_list);
        let is_required = self.device.is_some();
        let request = Request {
            device: self.device.or(memory.device.clone()),
            sample_rate: self.sample_rate,
            block_size: self.block_size.or(memory.block_size),
        };
        let (opened, opening) = channel();
        let (closed, closing) = channel::<()>();
        // The window needs the main thread, and a stream must stay on the thread that made it.
        thread::scope(|scope| {
            let (shared, devices, remote) = (&shared, &devices, &remote);
            scope.spawn(move || {
                let deck = Deck::new(shared.clone(), devices.clone(), Take::usual_folder());
                let mut hardware = match Hardware::open(shared.clone(), request, is_required, deck) {
                    Ok(hardware) => hardware,
                    Err(why) => return drop(opened.send(Err(why))),
                };
                let _ = opened.send(Ok(()));
                hardware.choices = memory.inputs;
                serve(hardware, store, shared, &asked, devices, remote);
                if closing.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
                    std::process::exit(0);
                }
            });
            let zoom = self.zoom.map(|percent| f32::from(percent) / 100.0);
            let outcome = opening.recv().map_err(Error::new).flatten();
            // Until now an error may still need it.
            let outcome = outcome
                .inspect(|()| desktop::close_own_console())
                .and_then(|()| window::run(shared.clone(), devices.clone(), remote, zoom, last_sound));
            remote.close();
            drop(closed);
            outcome
        })
    }
}

/// Says so before any device is opened.
fn check_display() -> Result<(), Error> {
    let uses_x11 = cfg!(all(unix, not(target_os = "macos")));
    if uses_x11 && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err(Error::new(
            "there is no display: DISPLAY is not set\nthe window needs X11 or XWayland; `ouro play` needs neither",
        ));
    }
    Ok(())
}

/// Keeps the devices as the window wants them, and the session on disk, until the window closes or
/// Ctrl-C closes it.
fn serve(
    mut hardware: Hardware,
    mut store: Store,
    shared: &Arc<Shared>,
    asked: &Receiver<DeviceRequest>,
    devices: &Devices,
    remote: &Remote,
) {
    let (mut next_keeping, mut shown) = (Instant::now() + KEEPING, None);
    let mut is_open = true;
    while is_open {
        if let Some(list) = hardware.tend(asked.recv_timeout(POLL).ok()) {
            let mut shown = devices.list();
            let fault = list.fault.clone().or(shown.fault.take());
            *shown = DeviceList { fault, ..list };
        }
        *devices.timing() = hardware.timing();
        is_open = !remote.is_closing() && !interrupts::is_interrupted();
        // A window that never drew has changed nothing, and has not offered the last sound back.
        if (!is_open || Instant::now() >= next_keeping) && remote.has_opened() {
            next_keeping = Instant::now() + KEEPING;
            let memory = Memory {
                device: hardware.request.device.clone(),
                block_size: hardware.request.block_size,
                tempo: Some(devices.deck().tempo),
                inputs: hardware.choices.clone(),
                ..Memory::of(shared)
            };
            let message = match store.keep(memory) {
                Ok(rescued) => rescued
                    .map(|name| format!("“{name}”, from another run, is in the trash on the Presets page")),
                Err(why) => Some(why.within("this session will not be there next time").to_string()),
            };
            match message {
                Some(message) if is_open => devices.list().fault = Some(message),
                message => message.into_iter().for_each(console::warn),
            }
        }
        let list = devices.list().clone();
        let deck = devices.deck().clone();
        let now = Some((list, deck, hardware.timing()));
        if std::mem::replace(&mut shown, now) != shown {
            remote.repaint();
        }
    }
    remote.close();
}
