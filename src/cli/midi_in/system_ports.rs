//! The system's own MIDI: the ALSA sequencer, Core MIDI or Windows MIDI.

use midir::{MidiInput, MidiInputConnection, MidiInputPort};

use super::backend::{Backend, CLIENT};
use super::queue::SharedSender;
use crate::Error;

pub(super) struct SystemPorts {
    scanner: MidiInput,
    sender: SharedSender,
    /// Our own port, which other programs can send to, has no name here.
    connections: Vec<(Option<String>, MidiInputConnection<SharedSender>)>,
}

impl SystemPorts {
    pub fn open(sender: SharedSender) -> Option<Self> {
        let scanner = MidiInput::new(CLIENT).ok()?;
        let connections = own_port(&sender).map(|port| (None, port)).into_iter().collect();
        Some(Self { scanner, sender, connections })
    }

    /// A second keyboard of one model gets a number after its name.
    fn named_ports(&self) -> Vec<(String, MidiInputPort)> {
        hear_of_changes();
        let (mut seen, mut ports) = (Vec::new(), Vec::new());
        for port in self.scanner.ports() {
            let Ok(name) = self.scanner.port_name(&port) else { continue };
            seen.push(name.clone());
            let count = seen.iter().filter(|&other| *other == name).count();
            ports.push((if count == 1 { name } else { format!("{name} ({count})") }, port));
        }
        ports
    }
}

impl Backend for SystemPorts {
    fn ports(&self) -> Vec<(String, bool)> {
        self.named_ports().into_iter().map(|(name, _)| (name, false)).collect()
    }

    fn connect(&mut self, name: &str) -> Result<(), Error> {
        let found = self.named_ports().into_iter().find(|(known, _)| known == name);
        let (name, port) = found.ok_or_else(|| Error::new("it has gone"))?;
        let input = MidiInput::new(CLIENT).map_err(Error::new)?;
        let connection = input.connect(&port, "in", forward, self.sender.clone()).map_err(Error::new)?;
        self.connections.push((Some(name), connection));
        Ok(())
    }

    fn disconnect(&mut self, name: &str) {
        self.connections.retain(|(known, _)| known.as_deref() != Some(name));
    }
}

/// Core MIDI updates its list of ports only from the run loop of the thread that first used it.
fn hear_of_changes() {
    #[cfg(target_os = "macos")]
    {
        use core_foundation::base::TCFType;
        use core_foundation::runloop::{CFRunLoop, CFRunLoopRunResult};
        let mode = core_foundation::string::CFString::from_static_string("kCFRunLoopDefaultMode");
        let run = || CFRunLoop::run_in_mode(mode.as_concrete_TypeRef(), std::time::Duration::ZERO, true);
        while run() == CFRunLoopRunResult::HandledSource {}
    }
}

fn forward(_microseconds: u64, message: &[u8], sender: &mut SharedSender) {
    sender.send(message);
}

#[cfg(unix)]
fn own_port(sender: &SharedSender) -> Option<MidiInputConnection<SharedSender>> {
    use midir::os::unix::VirtualInput;
    MidiInput::new(CLIENT).ok()?.create_virtual(CLIENT, forward, sender.clone()).ok()
}

/// Windows has no virtual ports.
#[cfg(not(unix))]
fn own_port(_: &SharedSender) -> Option<MidiInputConnection<SharedSender>> {
    None
}
