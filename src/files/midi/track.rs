//! Reads one track's events, and finds its way back after damage.

use super::events::{Contents, Event, MAX_EVENTS, MAX_PORTS};
use super::repairs::Repairs;
use crate::Error;
use crate::engine::song::Action;
use crate::engine::song::System;

/// Where a reading is in doubt, this many sound events after it settle the matter.
const LOOKAHEAD: usize = 6;

const PORT: u8 = 0x21;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;
const END_OF_SYSEX: u8 = 0xf7;

/// Adds a track to `contents`.
pub(super) fn read(bytes: &[u8], contents: &mut Contents, repairs: &mut Repairs) -> Result<(), Error> {
    let track = contents.ends.len();
    let mut repair = |what| repairs.add(Some(track), what);
    let mut cursor = Cursor { rest: bytes, running_status: None };
    let (mut tick, mut port, mut has_ended) = (0, 0, false);
    while !cursor.rest.is_empty() {
        if has_ended && (cursor.is_padding() || cursor.soundness() < LOOKAHEAD) {
            repair("skipped damaged bytes after an end of track");
            if !cursor.find_next_event() {
                break;
            }
        }
        let Some(delta) = cursor.number() else { break };
        let Some(mut item) = cursor.item() else {
            repair("a track is cut off in its last event");
            // A cut-off end of track still says how long the track is.
            tick += if cursor.rest.starts_with(&[0xff]) { u64::from(delta.unwrap_or(0)) } else { 0 };
            has_ended = true;
            break;
        };
        tick += u64::from(delta.unwrap_or_else(|| {
            repair("a delta time is too large; took it as 0");
            0
        }));
        if has_ended {
            repair("a track goes on after its end of track; read it all");
        }
        if let Some(what) = item.fault() {
            repair(what);
            item = cursor.mend(item);
        }
        has_ended = matches!(item, Item::Meta(END_OF_TRACK, _));
        let mut system = Vec::new();
        match item {
            Item::Meta(PORT, body) => match body.declared().first() {
                Some(&number) if contents.admits(number) => port = number,
                Some(_) => repair("there are more than 16 ports; the rest share those"),
                None => {}
            },
            // An escaped message keeps its F0.
            Item::SysEx(_, body) => {
                let data = body.declared();
                System::decode(data.strip_prefix(&[0xf0]).unwrap_or(data), |message| system.push(message));
            }
            _ => {}
        }
        let actions = system.into_iter().map(Action::System).chain(item.action());
        contents.add(actions.map(|action| Event { tick, track: track as u16, port, action }))?;
    }
    if !has_ended {
        repair("a track has no end of track");
    }
    contents.ends.push(tick);
    Ok(())
}

impl Contents {
    fn add(&mut self, events: impl Iterator<Item = Event>) -> Result<(), Error> {
        self.events.extend(events);
        if self.events.len() > MAX_EVENTS {
            return Err(Error::new(format!("there are more events than the limit of {MAX_EVENTS}")));
        }
        Ok(())
    }

    /// Whether there is room for this port, each of which needs engines of its own.
    fn admits(&mut self, port: u8) -> bool {
        if !self.ports.contains(&port) && self.ports.len() < MAX_PORTS {
            self.ports.push(port);
        }
        self.ports.contains(&port)
    }
}

/// What follows a delta time.
#[derive(Clone, Copy)]
enum Item<'a> {
    Channel([u8; 3]),
    Meta(u8, Body<'a>),
    SysEx(u8, Body<'a>),
    /// A clock or another message that is meant for a cable and not for a file.
    System,
    /// Data with no status to run on.
    Stray,
}

/// The data of an event that states its own length.
#[derive(Clone, Copy)]
struct Body<'a> {
    /// From the data's start to the track's end.
    open: &'a [u8],
    length: usize,
}

impl<'a> Body<'a> {
    fn declared(self) -> &'a [u8] {
        &self.open[..self.length.min(self.open.len())]
    }
}

/// The length of a meta event of this kind, where the standard fixes one.
fn standard_length(kind: u8) -> Option<usize> {
    match kind {
        END_OF_TRACK => Some(0),
        0x20 | PORT => Some(1),
        0x59 => Some(2),
        TEMPO => Some(3),
        TIME_SIGNATURE => Some(4),
        0x54 => Some(5),
        _ => None,
    }
}

impl Item<'_> {
    /// The warning for what is wrong with it.
    fn fault(self) -> Option<&'static str> {
        Some(match self {
            Self::Channel([_, first, second]) if first.max(second) > 127 => "a data byte is over 127",
            Self::Meta(_, body) | Self::SysEx(_, body) if body.length > body.open.len() => {
                "an event claims to be longer than its track"
            }
            Self::Meta(kind, body) if standard_length(kind).is_some_and(|length| length != body.length) => {
                "a meta event has the wrong length"
            }
            Self::Meta(TEMPO, body) if body.declared() == [0; 3] => "ignored a tempo of 0",
            Self::SysEx(0xf0, body) if body.declared().last().is_some_and(|&last| last != END_OF_SYSEX) => {
                "a SysEx message does not end where it says"
            }
            Self::System => "skipped a system message that does not belong in a file",
            Self::Stray => "skipped data that belongs to no event",
            _ => return None,
        })
    }

    fn action(self) -> Option<Action> {
        match self {
            // Controller 127 would silence the channel.
            Self::Channel([0xb0..=0xbf, 128..=255, _]) => None,
            Self::Channel([status, first, second]) => {
                Some(Action::Midi([status, first.min(127), second.min(127)]))
            }
            Self::Meta(TIME_SIGNATURE, body) => {
                let [count @ 1..=255, halvings @ 0..=7, ..] = *body.declared() else { return None };
                // Its start is known once the tracks are on one line of time.
                Some(Action::Metre {
                    start: 0.0,
                    beats: 4.0 * f32::from(count) / f32::from(1_u8 << halvings),
                })
            }
            Self::Meta(TEMPO, body) => {
                // Some programs write the tempo as a four-byte number.
                let ([0, high @ 1..=255, middle, low] | [high, middle, low, ..]) = *body.declared() else {
                    return None;
                };
                Some(u32::from_be_bytes([0, high, middle, low])).filter(|&tempo| tempo > 0).map(Action::Tempo)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [u8],
    /// Kept across SysEx and meta events: the standard says otherwise, but files rely on it.
    running_status: Option<u8>,
}

impl<'a> Cursor<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// A variable-length number: `None` at the track's end, and `Some(None)` if it overflows.
    fn number(&mut self) -> Option<Option<u32>> {
        let mut number = 0;
        for _ in 0..8 {
            let byte = self.byte()?;
            number = number << 7 | u64::from(byte & 0x7f);
            if byte < 0x80 {
                return Some((number < 1 << 28).then_some(number as u32));
            }
        }
        Some(None)
    }

    /// The next item. If the track ends within it, the cursor stays.
    fn item(&mut self) -> Option<Item<'a>> {
        let mut next = *self;
        let status = match (*self.rest.first()?, self.running_status) {
            (0x80.., _) => next.byte()?,
            (_, Some(status)) => status,
            (_, None) => return Some(Item::Stray),
        };
        let item = match status {
            0xff => Item::Meta(next.byte()?, next.body()?),
            0xf0 | END_OF_SYSEX => Item::SysEx(status, next.body()?),
            0xf2 => next.byte().and(next.byte()).map(|_| Item::System)?,
            0xf1 | 0xf3 => next.byte().map(|_| Item::System)?,
            0xf4.. => Item::System,
            0xc0..=0xdf => Item::Channel([status, next.byte()?, 0]),
            _ => Item::Channel([status, next.byte()?, next.byte()?]),
        };
        *self = next;
        if status < 0xf0 {
            self.running_status = Some(status);
        }
        Some(item)
    }

    fn body(&mut self) -> Option<Body<'a>> {
        let length = self.number()?.map_or(usize::MAX, |length| length as usize);
        let open = self.rest;
        self.rest = open.get(length..).unwrap_or_default();
        Some(Body { open, length })
    }

    /// How many faultless events follow, up to [`LOOKAHEAD`], which an end of track also earns.
    fn soundness(mut self) -> usize {
        for count in 0..LOOKAHEAD {
            match self.number().flatten().and_then(|_| self.item()).filter(|item| item.fault().is_none()) {
                Some(Item::Meta(END_OF_TRACK, _)) => break,
                Some(_) if self.rest.is_empty() => break,
                Some(_) => {}
                None => return count,
            }
        }
        LOOKAHEAD
    }

    /// Moves to the next event that has a status of its own and sound events after it, if there is one.
    fn find_next_event(&mut self) -> bool {
        while let [delta, status, ..] = *self.rest {
            if delta < 0x80 && matches!(status, 0x80..=0xef | 0xff) && self.soundness() == LOOKAHEAD {
                return true;
            }
            self.rest = &self.rest[1..];
        }
        self.rest = &[];
        false
    }

    /// Whether one byte only repeats here, as when a file is filled out to a block's size.
    fn is_padding(&self) -> bool {
        self.rest.iter().take(16).all(|&byte| byte == self.rest[0])
    }

    /// Decides where a faulty item really ends, and moves there.
    fn mend(&mut self, item: Item<'a>) -> Item<'a> {
        let (body, likely_length) = match item {
            Item::Meta(kind, body) => (body, standard_length(kind)),
            Item::SysEx(_, body) => {
                let status = body.declared().iter().chain(self.rest.first()).position(|&byte| byte >= 0x80);
                (body, status.filter(|&at| body.open[at] == END_OF_SYSEX).map(|at| at + 1))
            }
            Item::Stray => {
                self.find_next_event();
                return item;
            }
            Item::Channel(_) | Item::System => return item,
        };
        let after = |length: usize| Some(Self { rest: body.open.get(length..)?, ..*self });
        // Of equals the last wins: a meta event's own word, but the byte that closes a SysEx message.
        let (declared, likely) = (Some(body.length), likely_length);
        let lengths = if matches!(item, Item::Meta(..)) { [likely, declared] } else { [declared, likely] };
        let lengths = lengths.into_iter().flatten();
        let readings = lengths.filter_map(|length| Some((after(length)?, Body { length, ..body })));
        let Some((cursor, body)) = readings.max_by_key(|(cursor, _)| cursor.soundness()) else {
            self.rest = body.open;
            self.find_next_event();
            return if let Item::Meta(END_OF_TRACK, _) = item { item } else { Item::Stray };
        };
        *self = cursor;
        if let Item::Meta(kind, _) = item { Item::Meta(kind, body) } else { item }
    }
}
