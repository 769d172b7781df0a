//! `ouro gui`: the editor in a window of its own, playing through the devices that `ouro play` uses.

mod rack;

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use clap::Args;

use self::rack::Rack;
use super::audio::Request;
use super::{interrupts, options};
use crate::Error;
use crate::editor::devices::{DeviceList, DeviceRequest, Devices};
use crate::editor::standalone::{self, Remote};
use crate::plugin::Shared;

/// How soon Ctrl-C, and the window's closing, are noticed.
const POLL: Duration = Duration::from_millis(100);
/// How long a window has to close after Ctrl-C. One that is hidden may draw no frame in which to.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Args)]
pub(super) struct Gui {
    /// An audio output's ID or part of its name [default: the first that works]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Samples a second [default: the device's]
    #[arg(long, value_name = "HZ", value_parser = options::sample_rate())]
    sample_rate: Option<u32>,
    /// The device's buffer, in samples, as near as it allows [default: 512]
    #[arg(long, value_name = "N", value_parser = options::block_size())]
    block_size: Option<u32>,
    /// The window's scale, from 100 to 200
    #[arg(long, value_name = "PERCENT", default_value_t = 100, value_parser = clap::value_parser!(u8).range(100..=200))]
    zoom: u8,
    #[command(flatten)]
    sound: options::Sound,
}

impl Gui {
    pub fn run(self) -> Result<(), Error> {
        let shared = Shared::new(&self.sound.patch()?.0);
        check_display()?;
        interrupts::catch();
        let request =
            Request { device: self.device, sample_rate: self.sample_rate, block_size: self.block_size };
        let (requests, asked) = channel();
        let (devices, remote) = (Devices::new(requests), Remote::default());
        let (opened, opening) = channel();
        let (closed, closing) = channel::<()>();
        // The window needs the main thread, and a stream must stay on the thread that made it.
        thread::scope(|scope| {
            let (shared, devices, remote) = (&shared, &devices, &remote);
            scope.spawn(move || match Rack::open(shared.clone(), request) {
                Ok(rack) => {
                    let _ = opened.send(Ok(()));
                    serve(rack, &asked, devices, remote);
                    if closing.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
                        std::process::exit(0);
                    }
                }
                Err(why) => _ = opened.send(Err(why)),
            });
            let zoom = f32::from(self.zoom) / 100.0;
            let outcome = opening.recv().map_err(Error::new).flatten();
            let outcome =
                outcome.and_then(|()| standalone::run(shared.clone(), devices.clone(), remote, zoom));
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

/// Keeps the devices as the window wants them, until it closes or Ctrl-C closes it.
fn serve(mut rack: Rack, asked: &Receiver<DeviceRequest>, devices: &Devices, remote: &Remote) {
    while !remote.is_closing() && !interrupts::is_interrupted() {
        if let Some(list) = rack.tend(asked.recv_timeout(POLL).ok()) {
            let mut shown = devices.list();
            let fault = list.fault.clone().or(shown.fault.take());
            *shown = DeviceList { fault, ..list };
            remote.repaint();
        }
    }
    remote.close();
}
