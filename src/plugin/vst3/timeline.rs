//! Merges a block's parameter queues and its events into one run of events.

use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_ as Kinds;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use super::echoes::Echoes;
use super::meanings::meaning;
use super::midi::{Control, DATA, RPN, RPN_FINE};
use crate::dsp::simd::TICK;
use crate::engine::song::System;
use crate::engine::{self, Address, Expression, Note, Notes};
use crate::plugin::parameters::{Hosted, ORDER};
use crate::plugin::processor::{Block, HostEvent};
use crate::shared::Knobs;

/// Past this many points in a block, each further queue keeps only its last.
const POINTS: usize = 16_384;

#[derive(Clone, Copy)]
enum Target {
    Param(Address),
    Midi(Control),
    /// A channel and its bend range in semitones, recovered by `find_bend_ranges`.
    BendRange(u8, u8),
}

struct Point {
    order: Order,
    target: Target,
    value: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    time: usize,
    follows_note_offs: bool,
    /// How many earlier points the same queue has on this sample.
    repeat: u16,
    rank: u8,
    serial: usize,
}

pub(super) struct Timeline {
    points: Vec<Point>,
    /// The number of blocks so far.
    blocks: u64,
    /// For each parameter in the host's list, the last block in which it had points.
    moved: Vec<Option<u64>>,
    /// Whether each channel has an RPN or NRPN selected.
    has_number: [bool; 16],
}

impl Timeline {
    pub fn new() -> Self {
        Self {
            points: Vec::with_capacity(POINTS + ORDER.len() + Control::COUNT),
            blocks: 0,
            moved: vec![None; ORDER.len()],
            has_number: [false; 16],
        }
    }

    /// Collects and sorts a block's points. `travel` gives a parameter's current value, or `None` to skip it.
    pub fn read(
        &mut self,
        changes: Option<ComRef<IParameterChanges>>,
        length: usize,
        echoes: &Echoes,
        travel: impl Fn(Address) -> Option<f32>,
    ) {
        self.points.clear();
        self.blocks += 1;
        let Some(changes) = changes else { return };
        // SAFETY: the host's queues last for the block.
        let queues = unsafe { 0..changes.getParameterCount() }
            // SAFETY: the host's queues last for the block.
            .filter_map(|index| unsafe { ComRef::from_raw(changes.getParameterData(index)) });
        for queue in queues {
            // SAFETY: the host's queues last for the block.
            let id = unsafe { queue.getParameterId() };
            if let Some(control) = Control::by_id(id) {
                self.read_queue(queue, Target::Midi(control), length, None);
            } else if let Some(Hosted { address, place, .. }) = Hosted::by_number(id)
                && let Some(travel) = travel(address)
            {
                let was_moving = self.moved[place].replace(self.blocks) == Some(self.blocks - 1);
                self.read_queue(queue, Target::Param(address), length, Some((travel.into(), was_moving)));
            }
        }
        self.points.sort_unstable_by_key(|point| point.order);
        self.points.retain(|point| match point.target {
            Target::Midi(control) => !echoes.is_echo(control, point.value),
            _ => true,
        });
        for point in &self.points {
            if let Target::Midi(control) = point.target {
                echoes.hear(control, point.value);
            }
        }
        self.find_bend_ranges();
    }

    /// Recovers bend ranges. Most hosts keep one point a sample, so when the null RPN follows an RPN at once,
    /// only the data and the null arrive. Small data is taken for a bend range, as tunings lie near 64.
    /// The exception is the message that gives an MPE zone all its channels.
    fn find_bend_ranges(&mut self) {
        for sample in self.points.chunk_by_mut(|a, b| a.order.time == b.order.time) {
            let mut nulled = [false; 16];
            for (control, data) in sample.iter().filter_map(Point::controller) {
                nulled[control.channel as usize] |= matches!(control.number, RPN | RPN_FINE) && data == 127;
            }
            for point in sample {
                let Some((Control { channel, number }, data)) = point.controller() else { continue };
                let has_number = &mut self.has_number[channel as usize];
                let is_range = (1..=24).contains(&data) && !matches!((channel, data), (0 | 15, 15));
                match number {
                    98..=RPN => *has_number = data != 127,
                    DATA if is_range && nulled[channel as usize] && !*has_number => {
                        point.target = Target::BendRange(channel, data as u8)
                    }
                    _ => {}
                }
            }
        }
    }

    /// Adds a queue's points. A continuous parameter ramps between them, and to the first from `start`: its
    /// value before the block, and whether it was moving. Many hosts write a jump as one point, so a parameter
    /// at rest ramps only to a point on the block's last sample.
    fn read_queue(
        &mut self,
        queue: ComRef<IParamValueQueue>,
        target: Target,
        length: usize,
        start: Option<(f64, bool)>,
    ) {
        let runs = matches!(target, Target::Param(address) if address.param.info().is_continuous());
        let (mut last, mut repeat) = (None, 0u16);
        // SAFETY: the queue is live.
        let count = unsafe { queue.getPointCount() };
        for index in 0..count {
            let (mut time, mut value) = (0, f64::NAN);
            // SAFETY: the queue is live, and these are places to write to.
            if unsafe { queue.getPoint(index, &mut time, &mut value) } != kResultOk || value.is_nan() {
                continue;
            }
            let time = (time.max(0) as usize).min(length.saturating_sub(1));
            let implied =
                start.filter(|&(_, is_moving)| is_moving || time + 1 == length).map(|(value, _)| (0, value));
            if let Some((from, before)) = last.or(implied).filter(|_| runs) {
                for step in (from + TICK..time).step_by(TICK) {
                    let share = (step - from) as f64 / (time - from) as f64;
                    self.push(POINTS, step, 0, target, before + share * (value - before));
                }
            }
            repeat =
                if last.is_some_and(|(before, _)| before == time) { repeat.saturating_add(1) } else { 0 };
            self.push(
                if index + 1 == count { self.points.capacity() } else { POINTS },
                time,
                repeat,
                target,
                value,
            );
            last = Some((time, value));
        }
    }

    fn push(&mut self, limit: usize, time: usize, repeat: u16, target: Target, value: f64) {
        let (follows_note_offs, rank) = match target {
            Target::Midi(control) => (control.is_expression(), control.rank(value)),
            _ => (false, 0),
        };
        let order = Order { time, follows_note_offs, repeat, rank, serial: self.points.len() };
        if self.points.len() < limit {
            self.points.push(Point { order, target, value });
        }
    }

    /// Applies the parameter changes alone, for when there is no engine.
    pub fn turn(&self, knobs: &Knobs) {
        for point in &self.points {
            if let Target::Param(address) = point.target {
                knobs.set_travel(address, point.value as f32);
            }
        }
    }

    pub fn play(&self, events: Option<ComRef<IEventList>>, block: &mut Block) {
        let mut points = self.points.iter().peekable();
        // SAFETY: the host's list lasts for the block.
        let count = events.map_or(0, |list| unsafe { list.getEventCount() });
        // SAFETY: all zeros are a valid event, which the host overwrites.
        let event = |index| unsafe {
            let mut event: Event = std::mem::zeroed();
            (events?.getEvent(index, &mut event) == kResultOk).then_some(event)
        };
        for event in (0..count).filter_map(event) {
            let time = event.sampleOffset.max(0) as usize;
            let now = (time, !is(&event, Kinds::kNoteOffEvent));
            while let Some(point) =
                points.next_if(|point| (point.order.time, point.order.follows_note_offs) <= now)
            {
                point.play(block);
            }
            // SAFETY: the event comes from the host's list, which lasts for the block.
            unsafe { translate(&event, |host_event| block.play_event(time, host_event)) };
        }
        points.for_each(|point| point.play(block));
    }
}

impl Point {
    fn controller(&self) -> Option<(Control, u16)> {
        if let Target::Midi(control) = self.target { Some((control, control.data(self.value))) } else { None }
    }

    fn play(&self, block: &mut Block) {
        match self.target {
            Target::Param(address) => {
                block.play_event(self.order.time, HostEvent::Value(address, self.value as f32))
            }
            Target::Midi(control) => {
                let (bytes, length) = control.message(self.value);
                block.play_event(self.order.time, HostEvent::Midi(&bytes[..length]));
            }
            Target::BendRange(channel, semitones) => {
                for [number, value] in [[RPN, 0], [RPN_FINE, 0], [DATA, semitones]] {
                    block.play_event(self.order.time, HostEvent::Midi(&[0xb0 | channel, number, value]));
                }
            }
        }
    }
}

fn is(event: &Event, kind: Event_::EventTypes) -> bool {
    i64::from(event.r#type) == i64::from(kind)
}

fn notes(channel: i16, key: i16, id: i32) -> Option<Notes> {
    let part = |number: i16| u8::try_from(number).ok();
    Some(Notes { channel: Some(part(channel)?), key: Some(part(key)?), id: (id != -1).then_some(id) })
}

/// # Safety
///
/// The event holds what its type names, and any bytes that it points to are live.
unsafe fn translate(event: &Event, mut emit: impl FnMut(HostEvent)) -> Option<()> {
    use engine::Event::{Expression as Express, NoteOff, NoteOn};
    // SAFETY: by the caller's promise.
    unsafe {
        if is(event, Kinds::kNoteOnEvent) {
            let on = event.__field0.noteOn;
            let notes = notes(on.channel, on.pitch, on.noteId)?;
            // Some hosts pass on MIDI's note-on with zero velocity, which means note-off.
            if on.velocity == 0.0 {
                emit(HostEvent::Event(NoteOff(Notes { id: None, ..notes })));
                return None;
            }
            emit(HostEvent::Event(NoteOn(
                Note { channel: notes.channel?, key: notes.key?, id: notes.id },
                on.velocity,
            )));
            if on.tuning != 0.0 {
                emit(HostEvent::Event(Express(notes, Expression::Detune, on.tuning / 100.0)));
            }
        } else if is(event, Kinds::kNoteOffEvent) {
            let off = event.__field0.noteOff;
            emit(HostEvent::Event(NoteOff(notes(off.channel, off.pitch, off.noteId)?)));
        } else if is(event, Kinds::kPolyPressureEvent) {
            let press = event.__field0.polyPressure;
            let notes = notes(press.channel, press.pitch, press.noteId)?;
            emit(HostEvent::Event(Express(notes, Expression::Pressure, press.pressure)));
        } else if is(event, Kinds::kNoteExpressionValueEvent) {
            let change = event.__field0.noteExpressionValue;
            let (expression, value) = meaning(change.typeId, change.value)?;
            emit(HostEvent::Event(Express(
                Notes { id: Some(change.noteId), ..Notes::default() },
                expression,
                value,
            )));
        } else if is(event, Kinds::kDataEvent) {
            let data = Some(event.__field0.data).filter(|data| data.r#type == 0 && !data.bytes.is_null())?;
            match std::slice::from_raw_parts(data.bytes, data.size as usize) {
                // Some hosts leave out the bytes that start and end a SysEx message.
                bare @ [0..=0x7f, ..] => {
                    System::decode(bare, |message| emit(HostEvent::Event(engine::Event::System(message))))
                }
                bytes => emit(HostEvent::Midi(bytes)),
            }
        }
    }
    Some(())
}
