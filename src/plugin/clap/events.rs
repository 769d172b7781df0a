//! CLAP's `process` and `flush` calls, and the translation of their events in both directions.

use std::ptr::{from_ref, null_mut};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;

use super::calls::call;
use super::plugin::{Plugin, answer};
use crate::engine::{Event, Expression, Note, Notes};
use crate::plugin::audio::Audio;
use crate::plugin::parameters::Hosted;
use crate::plugin::processor::HostEvent;
use crate::plugin::transport::Transport;
use crate::shared::Edit;

pub(super) unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes a live plugin, and a block whose counts describe its arrays.
    unsafe {
        answer(plugin, CLAP_PROCESS_ERROR, |plugin| {
            block.as_ref().and_then(|block| play(plugin, block)).unwrap_or(CLAP_PROCESS_ERROR)
        })
    }
}

unsafe fn play(plugin: &Plugin, data: &clap_process) -> Option<clap_process_status> {
    let (instance, mut is_silent) = (&plugin.instance, false);
    // SAFETY: the caller passes a host's block.
    unsafe {
        let bus = |buses: *const clap_audio_buffer, count: u32, index: usize| {
            let is_there = index < count as usize && data.frames_count > 0 && !buses.is_null();
            is_there
                .then(|| &*buses.add(index))
                .map_or((null_mut(), 0), |bus| (bus.data32, bus.channel_count as usize))
        };
        let audio = Audio::new(
            bus(data.audio_inputs, data.audio_inputs_count, 0),
            |index| (bus(data.audio_outputs, data.audio_outputs_count, index), true),
            data.frames_count as usize,
        );
        let out = Output(data.out_events.as_ref());
        instance.shared.outbox.offer_edits(|edit| out.edit(edit));
        let has_played = instance.process(audio, |block| {
            block.play_event(
                0,
                HostEvent::Transport(data.transport.as_ref().map(transport).unwrap_or_default()),
            );
            host_events(data.in_events).for_each(|(time, host_event)| block.play_event(time, host_event));
            let end = block.finish() as u32;
            for param in block.take_turned().filter_map(Hosted::at) {
                // The host records the controller, so a recording of the parameter would conflict with it.
                out.value(end, CLAP_EVENT_DONT_RECORD, param, instance.shared.knobs.travel(param.address));
            }
            block.ended_notes().for_each(|note| out.note_end(end, note));
            is_silent = block.is_silent();
        });
        for index in (0..data.audio_outputs_count as usize).filter(|_| !data.audio_outputs.is_null()) {
            (*data.audio_outputs.add(index)).constant_mask = 0;
        }
        if plugin.known_tail.swap(instance.tail(), Relaxed) != instance.tail() {
            call!(plugin.services().tail, changed(plugin.host));
        }
        // A host counts the tail from its last event, and so would put a held note to sleep.
        let may_sleep = is_silent && !plugin.has_window.load(Relaxed);
        has_played.then_some(if may_sleep { CLAP_PROCESS_TAIL } else { CLAP_PROCESS_CONTINUE })
    }
}

pub(super) unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the host passes a live plugin and lists.
    unsafe {
        answer(plugin, (), |Plugin { instance, .. }| {
            instance.shared.outbox.offer_edits(|edit| Output(output.as_ref()).edit(edit));
            if !instance.process(Audio::default(), |block| {
                host_events(input).for_each(|(_, host_event)| block.play_event(0, host_event))
            }) {
                host_events(input).for_each(|(_, host_event)| host_event.turn(&instance.shared.knobs));
            }
        })
    }
}

unsafe fn host_events<'a>(list: *const clap_input_events) -> impl Iterator<Item = (usize, HostEvent<'a>)> {
    // SAFETY: the caller passes null or a host's list, which outlives the events.
    unsafe {
        (0..call!(list.as_ref(), size(list)).unwrap_or(0)).filter_map(move |index| {
            let event = call!(list.as_ref(), get(list, index))?;
            Some((event.as_ref()?.time as usize, translate(event)?))
        })
    }
}

/// The whole event that a header starts, if it is long enough to be a `T`.
unsafe fn whole<'a, T>(event: *const clap_event_header) -> Option<&'a T> {
    // SAFETY: the caller passes an event whose type is `T`.
    unsafe { ((*event).size as usize >= size_of::<T>()).then(|| &*event.cast::<T>()) }
}

/// Translates a CLAP event, or gives `None` if Ouro does not play it. NaNs are left for the engine to ignore.
unsafe fn translate<'a>(event: *const clap_event_header) -> Option<HostEvent<'a>> {
    // SAFETY: the caller passes a host's event, and each is read as the type that it names.
    unsafe {
        let kind = ((*event).space_id == CLAP_CORE_EVENT_SPACE_ID).then_some((*event).type_)?;
        Some(match kind {
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                let note: &clap_event_note = whole(event)?;
                let notes = notes(note.port_index, note.channel, note.key, note.note_id)?;
                HostEvent::Event(match kind {
                    CLAP_EVENT_NOTE_ON => {
                        let started = Note { channel: notes.channel?, key: notes.key?, id: notes.id };
                        Event::NoteOn(started, note.velocity as f32)
                    }
                    CLAP_EVENT_NOTE_OFF => Event::NoteOff(notes),
                    _ => Event::Choke(notes),
                })
            }
            CLAP_EVENT_NOTE_EXPRESSION => HostEvent::Event(expression(whole(event)?)?),
            CLAP_EVENT_PARAM_VALUE => {
                let change: &clap_event_param_value = whole(event)?;
                let param = Hosted::by_number(change.param_id)?;
                HostEvent::Value(param.address, travel(param, change.value))
            }
            CLAP_EVENT_PARAM_MOD => {
                let change: &clap_event_param_mod = whole(event)?;
                let hosted = Hosted::by_number(change.param_id).filter(|hosted| hosted.address.layer == 0)?;
                let (param, offset) =
                    (hosted.address.param, (change.amount / hosted.steps().unwrap_or(1.0)) as f32);
                match notes(change.port_index, change.channel, change.key, change.note_id)? {
                    all if all == Notes::default() => HostEvent::Offset(param, offset),
                    some => HostEvent::Event(Event::Modulation(some, param, offset)),
                }
            }
            CLAP_EVENT_TRANSPORT => HostEvent::Transport(transport(whole(event)?)),
            CLAP_EVENT_MIDI => {
                let bytes = &whole::<clap_event_midi>(event)?.data;
                HostEvent::Midi(&bytes[..if matches!(bytes[0], 0xc0..0xe0) { 2 } else { 3 }])
            }
            CLAP_EVENT_MIDI_SYSEX => {
                let sysex = whole::<clap_event_midi_sysex>(event).filter(|sysex| !sysex.buffer.is_null())?;
                HostEvent::Midi(std::slice::from_raw_parts(sysex.buffer, sysex.size as usize))
            }
            _ => return None,
        })
    }
}

/// The notes that an event addresses, or `None` if a number is out of range. A negative number matches any.
fn notes(port: i16, channel: i16, key: i16, id: i32) -> Option<Notes> {
    let part = |number: i16| u8::try_from(number).ok();
    let id = (id >= 0).then_some(id);
    (port <= 0 && channel < 16 && key < 128).then_some(Notes { channel: part(channel), key: part(key), id })
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let (expression, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value.clamp(-120.0, 120.0)),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Vibrato, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Swell, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Timbre, value),
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some(Event::Expression(
        notes(event.port_index, event.channel, event.key, event.note_id)?,
        expression,
        value,
    ))
}

fn transport(event: &clap_event_transport) -> Transport {
    let has = |flags| event.flags & flags == flags;
    let beats = |time: i64| time as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport {
        tempo: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo),
        position: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_PLAYING)
            .then_some(beats(event.song_pos_beats)),
        bar_start: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then_some(beats(event.bar_start)),
        signature: has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE)
            .then_some([event.tsig_num.into(), event.tsig_denom.into()]),
    }
}

/// Converts a CLAP value to the knob's travel. A stepped parameter's value counts steps, and is rounded down.
pub(super) fn travel(param: Hosted, value: f64) -> f32 {
    // The margin is for hosts that store a step as a fraction, and send back 2.99999 for 3.
    param.steps().map_or(value, |steps| (value + 1e-4).floor() / steps) as f32
}

pub(super) fn value(param: Hosted, travel: f32) -> f64 {
    param.steps().map_or(travel.into(), |steps| (f64::from(travel) * steps).round())
}

struct Output<'a>(Option<&'a clap_output_events>);

impl Output<'_> {
    /// Sends the event that `event` builds on a header, and says whether the host took it.
    fn push<T>(&self, time: u32, type_: u16, flags: u32, event: impl FnOnce(clap_event_header) -> T) -> bool {
        let (size, space_id) = (size_of::<T>() as u32, CLAP_CORE_EVENT_SPACE_ID);
        let event = event(clap_event_header { size, time, space_id, type_, flags });
        // SAFETY: the event starts with its header, and the host copies it.
        self.0.is_some_and(
            |list| unsafe { call!(self.0, try_push(list, from_ref(&event).cast())) } == Some(true),
        )
    }

    fn value(&self, time: u32, flags: u32, param: Hosted, travel: f32) -> bool {
        self.push(time, CLAP_EVENT_PARAM_VALUE, flags, |header| clap_event_param_value {
            header,
            param_id: param.number,
            cookie: null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: value(param, travel),
        })
    }

    fn edit(&self, edit: Edit) -> bool {
        let Some(param) = Hosted::at(edit.address()) else { return true };
        let kind = match edit {
            Edit::Value(_, travel) => return self.value(0, CLAP_EVENT_IS_LIVE, param, travel),
            Edit::Begin(_) => CLAP_EVENT_PARAM_GESTURE_BEGIN,
            Edit::End(_) => CLAP_EVENT_PARAM_GESTURE_END,
        };
        self.push(0, kind, CLAP_EVENT_IS_LIVE, |header| clap_event_param_gesture {
            header,
            param_id: param.number,
        })
    }

    /// Reports that a note has ended. The report is lost if the host's list is full.
    fn note_end(&self, time: u32, note: Note) {
        self.push(time, CLAP_EVENT_NOTE_END, 0, |header| clap_event_note {
            header,
            note_id: note.id.unwrap_or(-1),
            port_index: 0,
            channel: note.channel.into(),
            key: note.key.into(),
            velocity: 0.0,
        });
    }
}
