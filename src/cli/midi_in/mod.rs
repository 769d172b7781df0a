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
    /// Each port is connected once, so that what the user unplugs in a patch bay stays unplugged.
    connected: Vec<(usize, String)>,
    /// Those that refused, as one does while another program has it. They are tried again in silence.
    refused: Vec<(usize, String)>,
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
                connected: Vec::new(),
                refused: Vec::new(),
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
        for (backend, name) in self.connected.extract_if(.., |port| !wanted.contains(port)) {
            self.backends[backend].disconnect(&name);
            // Its keys can no longer come up by themselves.
            self.sender.release_everything();
            changes.push(Change::Disconnected(name));
        }
        let refused_before = std::mem::take(&mut self.refused);
        for port in wanted {
            if self.connected.contains(&port) {
                continue;
            }
            match self.backends[port.0].connect(&port.1) {
                Ok(()) => {
                    changes.push(Change::Connected(port.1.clone()));
                    self.connected.push(port);
                }
                Err(error) => {
                    changes.extend(
                        (!refused_before.contains(&port)).then(|| Change::Failed(port.1.clone(), error)),
                    );
                    self.refused.push(port);
                }
            }
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A keyboard that refuses so many connections.
    struct Busy(u32);

    impl Backend for Busy {
        fn ports(&self) -> Vec<(String, bool)> {
            vec![("Keys".into(), false)]
        }

        fn connect(&mut self, _: &str) -> Result<(), Error> {
            self.0.checked_sub(1).inspect(|&left| self.0 = left).map_or(Ok(()), |_| Err(Error::new("busy")))
        }

        fn disconnect(&mut self, _: &str) {}
    }

    #[test]
    fn a_busy_keyboard_is_told_of_once_and_connected_when_it_is_free() {
        let (backends, sender) = (vec![Box::new(Busy(2)) as _], queue::new().1);
        let mut inputs =
            Inputs { backends, has_system: true, sender, connected: Vec::new(), refused: Vec::new() };
        let scans = [(); 4].map(|()| inputs.listen(|_| true));
        let scans = scans.each_ref().map(Vec::as_slice);
        assert!(matches!(scans, [[Change::Failed(..)], [], [Change::Connected(_)], []]));
    }
}
