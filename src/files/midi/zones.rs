//! The MPE zones of a song.

use std::collections::BTreeMap;

use super::events::Event;
use crate::engine::Mpe;

/// The master channels of the lower and the upper zone.
const MASTERS: [u8; 2] = [0, 15];

#[derive(Clone, Debug, Default)]
pub(crate) struct Zones {
    /// For each port, the most members that its two zones are given.
    announced: BTreeMap<u8, [u8; 2]>,
    /// The members on every port, if the patch forces a zone.
    forced: Option<[u8; 2]>,
}

impl Zones {
    /// Finds where a master channel gives its zone members, with registered parameter 6.
    pub(super) fn new(events: &[Event], forced: Option<Mpe>) -> Self {
        let (mut announced, mut parameters) = (BTreeMap::new(), BTreeMap::new());
        for event in events {
            let Some((0xb, channel @ (0 | 15), [controller, value])) = event.message() else { continue };
            let parameter = parameters.entry((event.port, channel)).or_insert([127; 2]);
            match controller {
                101 => parameter[0] = value,
                100 => parameter[1] = value,
                98 | 99 => *parameter = [127; 2],
                6 if value > 0 && *parameter == [0, 6] => {
                    let members =
                        &mut announced.entry(event.port).or_insert([0; 2])[usize::from(channel == 15)];
                    *members = value.clamp(*members, 15);
                }
                _ => {}
            }
        }
        let forced = match forced {
            Some(Mpe::Lower) => Some([15, 0]),
            Some(Mpe::Upper) => Some([0, 15]),
            _ => None,
        };
        Self { announced, forced }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.announced.is_empty() && self.forced.is_none()
    }

    fn members(&self, port: u8) -> [u8; 2] {
        self.forced.or_else(|| self.announced.get(&port).copied()).unwrap_or_default()
    }

    pub(super) fn is_master(&self, port: u8, channel: u8) -> bool {
        MASTERS.into_iter().zip(self.members(port)).any(|(master, members)| channel == master && members > 0)
    }

    /// The master of the zone that `channel` is in, or else itself.
    pub fn leader(&self, port: u8, channel: u8) -> u8 {
        let mut zones = MASTERS.into_iter().zip(self.members(port));
        zones.find(|&(master, members)| channel.abs_diff(master) <= members).map_or(channel, |zone| zone.0)
    }
}
