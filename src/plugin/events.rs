//! A host's note events as the engine's.

use nice_plug::midi::{Channel, Key, MidiResult, NoteEvent, VoiceID};
use nice_plug::prelude::PluginApi;

use crate::engine::{Event, Expression, Note, Notes, Param};

/// `None` for what Ouro does not play, and for a value that is not a number.
pub(super) fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    // The wrapper's VST3 side delivers each of these two as the other.
    let (timbre, swell) = match api {
        PluginApi::Vst3 => (Expression::Swell, Expression::Timbre),
        _ => (Expression::Timbre, Expression::Swell),
    };
    let (expression, value) = match event {
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => {
            let (channel, key) = (channel.number().unwrap_or(0), key.number()?.min(127));
            let note = Note { channel, key, id: voice_id.id() };
            return Some(match number(velocity)?.clamp(0.0, 1.0) {
                // Some VST3 hosts pass on MIDI's other way of ending a note.
                0.0 if api == PluginApi::Vst3 => Event::NoteOff(Notes { id: None, ..notes(&event) }),
                velocity => Event::NoteOn(note, velocity),
            });
        }
        NoteEvent::NoteOff { .. } => return Some(Event::NoteOff(notes(&event))),
        NoteEvent::Choke { .. } => return Some(Event::Choke(notes(&event))),
        NoteEvent::PolyModulation { poly_modulation_id, normalized_offset, .. } => {
            let param = Param::all().nth(poly_modulation_id as usize)?;
            return Some(Event::Modulation(notes(&event), param, number(normalized_offset)?));
        }
        NoteEvent::PolyTuning { tuning, .. } => (Expression::Tuning, tuning.clamp(-120.0, 120.0)),
        NoteEvent::PolyVolume { gain, .. } => (Expression::Volume, gain.clamp(0.0, 4.0)),
        NoteEvent::PolyPan { pan, .. } => (Expression::Pan, pan.clamp(-1.0, 1.0)),
        NoteEvent::PolyPressure { pressure, .. } => (Expression::Pressure, pressure.clamp(0.0, 1.0)),
        NoteEvent::PolyVibrato { vibrato, .. } => (Expression::Vibrato, vibrato.clamp(0.0, 1.0)),
        NoteEvent::PolyBrightness { brightness, .. } => (timbre, brightness.clamp(0.0, 1.0)),
        NoteEvent::PolyExpression { expression, .. } => (swell, expression.clamp(0.0, 1.0)),
        // Back to bytes, so that one decoder serves hosts, files and live MIDI.
        _ => match event.as_midi()? {
            MidiResult::Basic(bytes) => return Event::from_midi(&bytes),
            MidiResult::SysEx(..) => return None,
        },
    };
    Some(Event::Expression(notes(&event), expression, number(value)?))
}

/// Tells a CLAP host that it may stop modulating a note.
pub(super) fn note_end(note: Note, timing: u32) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}

fn notes(event: &NoteEvent<()>) -> Notes {
    let key = match *event {
        NoteEvent::NoteOn { key, .. }
        | NoteEvent::NoteOff { key, .. }
        | NoteEvent::Choke { key, .. }
        | NoteEvent::PolyTuning { key, .. }
        | NoteEvent::PolyVolume { key, .. }
        | NoteEvent::PolyPan { key, .. }
        | NoteEvent::PolyPressure { key, .. }
        | NoteEvent::PolyVibrato { key, .. }
        | NoteEvent::PolyBrightness { key, .. }
        | NoteEvent::PolyExpression { key, .. } => key.number(),
        _ => None,
    };
    Notes {
        channel: event.channel().and_then(|channel| channel.number()),
        key: key.map(|key| key.min(127)),
        id: event.voice_id().and_then(|voice| voice.id()),
    }
}

fn number(value: f32) -> Option<f32> {
    value.is_finite().then_some(value)
}
