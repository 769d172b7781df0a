//! Keeps a JACK stream patched to the speakers, which under PipeWire come and go.

use jack::{Client, ClientOptions, PortFlags};

use crate::cli::closing::Closing;

/// cpal's names for our ports. A second player's client gets a number after its name.
const OWN_PORTS: &str = "^ouro_out.*:out_[0-9]+$";

/// PipeWire answers this with the ports of its default output.
const SPEAKERS: &str = "system:playback_.*";

pub(super) struct Patchbay {
    client: Closing<Client>,
    /// The ports of the players that were there before us, and then our own.
    others: Vec<String>,
    own: Vec<String>,
    /// The speakers as they last were.
    speakers: Vec<String>,
}

impl Patchbay {
    /// To be called before the stream is made.
    pub fn open() -> Option<Self> {
        let (client, _) = Client::new("ouro_patchbay", ClientOptions::NO_START_SERVER).ok()?;
        let (others, speakers) =
            (client.ports(Some(OWN_PORTS), None, PortFlags::IS_OUTPUT), speakers(&client));
        Some(Self { client: Closing::new(client), others, own: Vec::new(), speakers })
    }

    /// Moves to the new speakers if they have changed, and says what became of the sound. What the user
    /// has patched by hand is left alone.
    pub fn follow(&mut self) -> Option<String> {
        let client = self.client.get()?;
        if self.own.len() < 2 {
            self.own = client.ports(Some(OWN_PORTS), None, PortFlags::IS_OUTPUT);
            self.own.retain(|port| !self.others.contains(port));
            self.own.truncate(2);
        }
        let now = speakers(client);
        if now == self.speakers {
            return None;
        }
        let before = std::mem::replace(&mut self.speakers, now);
        let ports = self.own.iter().filter_map(|name| client.port_by_name(name));
        let heard: Vec<_> = ports.flat_map(|port| port.get_connections()).collect();
        let has_gone = before.iter().all(|name| client.port_by_name(name).is_none());
        let is_ours = |port: &String| before.contains(port) || self.speakers.contains(port);
        if !heard.iter().all(is_ours) || heard.is_empty() && !has_gone {
            return None;
        }
        // Each fails only where it is done already, or the port has gone again, which the next call sees.
        self.own.iter().zip(&before).for_each(|(own, old)| drop(client.disconnect_ports_by_name(own, old)));
        self.own
            .iter()
            .zip(&self.speakers)
            .for_each(|(own, new)| drop(client.connect_ports_by_name(own, new)));
        Some(match self.speakers.first().and_then(|port| port.rsplit_once(':')) {
            Some((device, _)) => format!("the output has changed; playing on {device}"),
            None => "the output has gone; the sound goes on when there is another".to_owned(),
        })
    }
}

fn speakers(client: &Client) -> Vec<String> {
    let mut ports = client.ports(Some(SPEAKERS), None, PortFlags::IS_INPUT);
    ports.truncate(2);
    ports
}
