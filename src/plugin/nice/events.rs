//! Translates nice-plug's events, transport and buffers into those that the processor takes.

use std::ptr::null_mut;

use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::{AuxiliaryBuffers, Buffer, NoteEvent, SysExMessage};

use crate::engine::song::System;
use crate::engine::{Event, Expression, Note, Notes, Param};
use crate::plugin::audio::{Audio, EXTRA_OUTPUTS};
use crate::plugin::processor::{Block, HostEvent};
use crate::plugin::transport::Transport;

/// Room for the longest message that Ouro understands, with its first and last bytes.
const LONGEST_SYSEX: usize = System::LONGEST + 2;

/// A system exclusive message. Its bytes are inline, as nice-plug copies it on the audio thread.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::plugin) struct SysEx {
    bytes: [u8; LONGEST_SYSEX],
    length: usize,
}

impl SysExMessage for SysEx {
    type Buffer = [u8; LONGEST_SYSEX];

    fn from_buffer(message: &[u8]) -> Option<Self> {
        let mut bytes = [0; LONGEST_SYSEX];
        bytes.get_mut(..message.len())?.copy_from_slice(message);
        Some(Self { bytes, length: message.len() })
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.bytes, self.length)
    }
}

pub(super) fn play(event: &NoteEvent<SysEx>, block: &mut Block) {
    let time = event.timing() as usize;
    if event.voice_id().is_some() {
        return note_event(event)
            .into_iter()
            .for_each(|event| block.play_event(time, HostEvent::Event(event)));
    }
    // Controllers, bends and SysEx go back to MIDI, whose bytes nice-plug restores exactly.
    match event.as_midi() {
        Some(MidiResult::Basic(bytes)) => block.play_event(time, HostEvent::Midi(&bytes)),
        Some(MidiResult::SysEx(bytes, length)) => block.play_event(time, HostEvent::Midi(&bytes[..length])),
        None => {}
    }
}

/// Translates an event that starts, ends or changes notes. A note-on needs a channel and a key.
fn note_event(event: &NoteEvent<SysEx>) -> Option<Event> {
    let (id, channel) = (event.voice_id()?.id(), event.channel().and_then(|channel| channel.number()));
    let notes = |key: Key| Notes { channel, key: key.number(), id };
    let express = |key, expression, value| Event::Expression(notes(key), expression, value);
    Some(match *event {
        NoteEvent::NoteOn { key, velocity, .. } => {
            Event::NoteOn(Note { channel: channel?, key: key.number()?, id }, velocity)
        }
        NoteEvent::NoteOff { key, .. } => Event::NoteOff(notes(key)),
        NoteEvent::Choke { key, .. } => Event::Choke(notes(key)),
        NoteEvent::PolyVolume { key, gain, .. } => express(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => express(key, Expression::Pan, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => {
            express(key, Expression::Tuning, tuning.clamp(-120.0, 120.0))
        }
        NoteEvent::PolyVibrato { key, vibrato, .. } => express(key, Expression::Vibrato, vibrato),
        NoteEvent::PolyExpression { key, expression, .. } => express(key, Expression::Swell, expression),
        NoteEvent::PolyBrightness { key, brightness, .. } => express(key, Expression::Timbre, brightness),
        NoteEvent::PolyPressure { key, pressure, .. } => express(key, Expression::Pressure, pressure),
        NoteEvent::PolyModulation { poly_modulation_id, normalized_offset, .. } => {
            let param = Param::all().find(|param| param.index() == poly_modulation_id as usize)?;
            Event::Modulation(notes(Key::Wildcard), param, normalized_offset)
        }
        _ => return None,
    })
}

pub(super) fn note_end(time: usize, note: Note) -> NoteEvent<SysEx> {
    NoteEvent::VoiceTerminated {
        timing: time as u32,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}

pub(super) fn transport(transport: &nice_plug::prelude::Transport) -> Transport {
    Transport {
        tempo: transport.tempo,
        position: transport.pos_beats.filter(|_| transport.playing),
        // nice-plug passes on a CLAP host's bar start even if the host has no beats.
        bar_start: transport.pos_beats.and(transport.bar_start_pos_beats),
        signature: transport.time_sig_numerator.zip(transport.time_sig_denominator).map(Into::into),
    }
}

/// Lends `play` the main output, the side chain and the extra outputs.
pub(super) fn with_audio<T>(
    main: &mut Buffer,
    aux: &mut AuxiliaryBuffers,
    play: impl FnOnce(Audio) -> T,
) -> T {
    let length = main.samples();
    let pointers = |buffer: Option<&mut Buffer>| {
        let mut channels = buffer.map(Buffer::as_slice).unwrap_or_default().iter_mut();
        let mut next =
            || channels.next().filter(|channel| channel.len() >= length).map(|channel| channel.as_mut_ptr());
        [next(), next()].map(|channel| channel.unwrap_or(null_mut()))
    };
    let mut side_chain = pointers(aux.inputs.first_mut());
    let mut outputs = [pointers(Some(main)); 1 + EXTRA_OUTPUTS];
    for (index, output) in outputs[1..].iter_mut().enumerate() {
        *output = pointers(aux.outputs.get_mut(index));
    }
    let bus = |channels: &mut [*mut f32; 2]| {
        let count = channels.iter().take_while(|channel| !channel.is_null()).count();
        (channels.as_mut_ptr(), count)
    };
    let buses = outputs.each_mut().map(bus);
    #[allow(unsafe_code)]
    // SAFETY: each pointer is to a channel of at least `length` samples, which stays borrowed until
    // `play` returns.
    play(unsafe { Audio::new(bus(&mut side_chain), |index| (buses[index], true), length) })
}
