//! JACK MIDI: one input port, which the wanted outputs are patched into.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use jack::{AsyncClient, Client, ClientOptions, Control, MidiIn, PortFlags, PortSpec, ProcessScope};

use super::backend::{Backend, CLIENT};
use super::queue::Sender;
use crate::Error;
use crate::cli::closing::Closing;

pub(super) struct JackPorts {
    client: Closing<AsyncClient<Watcher, Receiver>>,
    own_port: String,
    is_running: Arc<AtomicBool>,
}

struct Receiver {
    port: jack::Port<MidiIn>,
    sender: Sender,
}

/// Notes the server's end, after which it must not be asked anything.
struct Watcher(Arc<AtomicBool>);

impl JackPorts {
    pub fn open(sender: Sender) -> Option<Self> {
        let (client, _) = Client::new(CLIENT, ClientOptions::NO_START_SERVER).ok()?;
        let port = client.register_port("midi_in", MidiIn::default()).ok()?;
        let own_port = port.name().ok()?;
        let is_running = Arc::new(AtomicBool::new(true));
        let receiver = Receiver { port, sender };
        let client = client.activate_async(Watcher(is_running.clone()), receiver).ok()?;
        Some(Self { client: Closing::new(client), own_port, is_running })
    }

    fn server(&self) -> Option<&Client> {
        self.client.get().filter(|_| self.is_running.load(Ordering::Relaxed)).map(AsyncClient::as_client)
    }
}

impl Backend for JackPorts {
    fn ports(&self) -> Vec<(String, bool)> {
        let Some(server) = self.server() else { return Vec::new() };
        let outputs = |flags| {
            server.ports(None, Some(MidiIn::default().jack_port_type()), PortFlags::IS_OUTPUT | flags)
        };
        let hardware = outputs(PortFlags::IS_PHYSICAL);
        outputs(PortFlags::empty()).into_iter().map(|name| (name.clone(), hardware.contains(&name))).collect()
    }

    fn connect(&mut self, name: &str) -> Result<(), Error> {
        let server = self.server().ok_or_else(|| Error::new("the JACK server has stopped"))?;
        match server.connect_ports_by_name(name, &self.own_port) {
            Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => Ok(()),
            Err(error) => Err(Error::new(error)),
        }
    }

    fn disconnect(&mut self, name: &str) {
        // A port that has gone is disconnected already.
        let _ = self.server().map(|server| server.disconnect_ports_by_name(name, &self.own_port));
    }
}

impl jack::ProcessHandler for Receiver {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let (now, sample_rate) = (Instant::now(), client.sample_rate().max(1));
        for event in self.port.iter(scope) {
            self.sender.send(now + Duration::from_secs(event.time.into()) / sample_rate, event.bytes);
        }
        Control::Continue
    }
}

impl jack::NotificationHandler for Watcher {
    // SAFETY: JACK may call this as it would a signal handler, and it only stores to an atomic.
    #[allow(unsafe_code)]
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        self.0.store(false, Ordering::Relaxed);
    }
}
