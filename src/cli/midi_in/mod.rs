//! Live MIDI from the system's own ports and from JACK's, for `ouro play` and `ouro gui`.

mod backend;
mod jack_ports;
mod queue;
mod system_ports;

use self::backend::Backend;
use self::jack_ports::JackPorts;
pub(super) use self::queue::Queue;
use self::system_ports::SystemPorts;
use crate::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Port {
    pub name: String,
    /// Whether it is JACK's view of hardware that the system lists too. Hearing both doubles each note.
    pub is_duplicate: bool,
}

/// What [`Inputs::listen`] did.
pub(super) enum Change {
    Connected(String),
    Disconnected(String),
    Failed(String, Error),
}

/// The connections that feed a [`Queue`], for as long as this lives.
pub(super) struct Inputs {
    backends: Vec<Box<dyn Backend>>,
    has_system: bool,
    sender: queue::SharedSender,
    /// Each port is tried once, so that what the user unplugs in a patch bay stays unplugged.
    tried: Vec<(usize, String)>,
}

impl Inputs {
    /// Opens a port of our own in each MIDI system that is running, and connects nothing yet.
    pub fn open() -> (Self, Queue) {
        crate::cli::alsa::silence_errors();
        let (queue, sender, jack_sender) = queue::new();
        let system = SystemPorts::open(sender.clone()).map(|ports| Box::new(ports) as Box<dyn Backend>);
        let jack = JackPorts::open(jack_sender).map(|ports| Box::new(ports) as _);
        let has_system = system.is_some();
        (
            Self {
                backends: system.into_iter().chain(jack).collect(),
                has_system,
                sender,
                tried: Vec::new(),
            },
            queue,
        )
    }

    /// Whether there is a MIDI system in which an input could appear.
    pub fn is_available(&self) -> bool {
        !self.backends.is_empty()
    }

    pub fn ports(&self) -> Vec<Port> {
        self.scan().into_iter().map(|(_, port)| port).collect()
    }

    /// Connects the wanted ports and no others. Call it again to follow what is plugged in and out.
    pub fn listen(&mut self, is_wanted: impl Fn(&Port) -> bool) -> Vec<Change> {
        let ports = self.scan().into_iter().filter(|(_, port)| is_wanted(port));
        let wanted: Vec<_> = ports.map(|(backend, port)| (backend, port.name)).collect();
        let mut changes = Vec::new();
        for (backend, name) in self.tried.iter().filter(|&port| !wanted.contains(port)) {
            self.backends[*backend].disconnect(name);
            // Its keys can no longer come up by themselves.
            self.sender.release_everything();
            changes.push(Change::Disconnected(name.clone()));
        }
        for (backend, name) in wanted.iter().filter(|&port| !self.tried.contains(port)) {
            changes.push(match self.backends[*backend].connect(name) {
                Ok(()) => Change::Connected(name.clone()),
                Err(error) => Change::Failed(name.clone(), error),
            });
        }
        self.tried = wanted;
        changes
    }

    fn scan(&self) -> Vec<(usize, Port)> {
        let mut all = Vec::new();
        for (index, backend) in self.backends.iter().enumerate() {
            for (name, is_bridge) in backend.ports() {
                all.push((index, Port { name, is_duplicate: is_bridge && self.has_system }));
            }
        }
        all
    }
}
