//! A small CLAP host. Every block that it plays is checked not to use the heap.

use std::path::Path;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::entry::EntryDescriptor;
use clack_host::events::EventFlags;
use clack_host::events::Match::{All, Specific};
use clack_host::events::event_types::{
    MidiEvent, MidiSysExEvent, NoteChokeEvent, NoteEndEvent, NoteExpressionEvent, NoteExpressionType,
    NoteOffEvent, NoteOnEvent, ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use crate::allocations;
use crate::clap_desk::{Desk, Handlers, Main, TailChanges, Told};
use crate::sound::{RATE, Sound};

pub const LONGEST_BLOCK: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    Midi([u8; 3]),
    SysEx(&'static [u8]),
    /// A key and the note's ID.
    On(u16, u32),
    Off(u32),
    Choke(u32),
    Express(u32, NoteExpressionType, f64),
    /// A parameter's ID and the host's value for it.
    Set(&'static str, f64),
    Modulate(&'static str, Option<u32>, f64),
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    /// Samples played so far.
    now: usize,
    /// Both channels of the side chain, by sample; `None` leaves the port out of the block.
    pub side_chain: Option<fn(usize) -> f32>,
    /// The tempo, and the position in quarter notes at sample 0.
    pub transport: Option<(f64, f64)>,
    /// The IDs of the notes that the plugin has reported ended.
    pub ended: Vec<u32>,
    /// All that each output after the main one has played.
    pub extra_outputs: Vec<Sound>,
    /// What it gave back from the last block, and the status.
    pub replies: EventBuffer,
    pub status: Option<ProcessStatus>,
}

/// The number by which hosts know a parameter.
pub fn number(id: &str) -> u32 {
    id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & 0x7fff_ffff
}

pub fn entry() -> PluginEntry {
    unsafe extern "C" {
        safe static clap_entry: EntryDescriptor;
    }
    // SAFETY: this is Ouro's own entry.
    unsafe { PluginEntry::load_from_raw(&clap_entry, c"Ouro.clap") }.unwrap()
}

impl Host {
    /// The plugin that is linked into this test, not yet active.
    pub fn new() -> Self {
        Self::with(&entry())
    }

    pub fn from_file(path: &Path) -> Self {
        // SAFETY: this is Ouro's own library.
        Self::with(&unsafe { PluginEntry::load(path) }.unwrap())
    }

    fn with(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Ouro's tests", "", "", "1").unwrap();
        let instance =
            PluginInstance::<Handlers>::new(|_| Desk::new(), |desk| Main(desk), entry, c"ouro.synth", &info)
                .unwrap();
        Self {
            processor: None,
            instance,
            now: 0,
            side_chain: Some(|_| 0.0),
            transport: None,
            ended: vec![],
            extra_outputs: vec![],
            replies: EventBuffer::new(),
            status: None,
        }
    }

    /// Active at the usual rate, with this preset text.
    pub fn playing(preset: &str) -> Self {
        let mut host = Self::new();
        assert!(host.load(&crate::stored::holding(preset)), "the state was refused");
        host.activate(RATE);
        host
    }

    pub fn activate(&mut self, rate: usize) {
        assert!(self.try_activate(rate as f64), "activation failed");
    }

    pub fn try_activate(&mut self, sample_rate: f64) -> bool {
        self.deactivate();
        let max_frames_count = LONGEST_BLOCK as u32;
        let configuration = PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count };
        let processor = self.instance.activate(|_, _| TailChanges(0), configuration).ok();
        self.processor =
            processor.and_then(|stopped| allocations::forbid(|| stopped.start_processing()).ok());
        self.now = 0;
        self.processor.is_some()
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        allocations::forbid(|| self.processor.as_mut().unwrap().reset());
    }

    /// Stops processing and starts again.
    pub fn sleep(&mut self) {
        let stopped = self.processor.take().unwrap().stop_processing();
        self.processor = allocations::forbid(|| stopped.start_processing()).ok();
    }

    /// Gives the plugin the turn on the main thread that it has asked for, and returns all that it has said there.
    pub fn idle(&mut self) -> Vec<Told> {
        if self.instance.access_shared_handler(Desk::take_callback) {
            self.instance.call_on_main_thread_callback();
        }
        self.instance.access_shared_handler(Desk::take_told)
    }

    /// Trades parameter events with a plugin that is not active.
    pub fn flush(&mut self, cues: &[Cue]) -> EventBuffer {
        let (mut sent, mut received) = (EventBuffer::new(), EventBuffer::new());
        cues.iter().for_each(|&cue| push(&mut sent, 0, cue));
        let params = self.extension::<PluginParams>();
        params.flush(
            &mut self.instance.inactive_plugin_handle().unwrap(),
            &sent.as_input(),
            &mut received.as_output(),
        );
        received
    }

    /// Does `work` on this thread while another plays blocks, for as long as `cues` gives them any.
    #[allow(dead_code, reason = "the tests with windows use it")]
    pub fn while_playing(
        &mut self,
        cues: impl Iterator<Item = Vec<(usize, Cue)>> + Send,
        work: impl FnOnce(&mut Self),
    ) {
        let mut processor = self.processor.take().unwrap();
        std::thread::scope(|scope| {
            let audio = &mut processor;
            scope.spawn(move || {
                for cues in cues {
                    assert!(exchange(audio, 256, &cues, None, None, &mut []).0.peak().is_finite());
                }
            });
            work(self);
        });
        self.processor = Some(processor);
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.instance.plugin_handle().get_extension().unwrap()
    }

    /// Selects a layout of ports by its name, while it is not active.
    pub fn choose_ports(&mut self, name: &str) {
        let (layouts, mut buffer) =
            (self.extension::<PluginAudioPortsConfig>(), AudioPortsConfigBuffer::new());
        let plugin = self.instance.plugin_handle();
        let id = (0..layouts.count(&plugin)).find_map(|index| {
            layouts
                .get(&plugin, index, &mut buffer)
                .filter(|layout| layout.name == name.as_bytes())
                .map(|layout| layout.id)
        });
        layouts.select(&plugin, id.unwrap()).unwrap();
    }

    /// `state` is the JSON; CLAP's stream has its length in front.
    pub fn load(&mut self, state: &[u8]) -> bool {
        self.load_stream(&[&(state.len() as u64).to_le_bytes(), state].concat())
    }

    pub fn load_stream(&mut self, mut stream: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut stream).is_ok()
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut stream = vec![];
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut stream).unwrap();
        stream.split_off(8)
    }

    /// A parameter's value as the host shows it.
    pub fn shown(&mut self, id: &str) -> String {
        let (params, id, mut text) = (self.extension::<PluginParams>(), ClapId::new(number(id)), [0; 64]);
        let plugin = self.instance.plugin_handle();
        let value = params.get_value(&plugin, id).unwrap();
        String::from_utf8(params.value_to_text(&plugin, id, value, &mut text).unwrap().to_vec()).unwrap()
    }

    pub fn tail(&mut self) -> usize {
        self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle()).to_raw()
            as usize
    }

    /// How often the plugin has said that its tail changed.
    pub fn tail_changes(&self) -> usize {
        self.processor.as_ref().unwrap().access_handler(|changes| changes.0)
    }

    /// Plays cues, in order and timed from this call, in blocks of 256.
    pub fn play(&mut self, length: usize, cues: &[(usize, Cue)]) -> Sound {
        self.play_in_blocks(length, &[256], cues)
    }

    pub fn play_in_blocks(&mut self, length: usize, sizes: &[usize], cues: &[(usize, Cue)]) -> Sound {
        let (mut sound, mut sizes) = (Sound::default(), sizes.iter().cycle());
        while sound.left.len() < length {
            let start = sound.left.len();
            let size = sizes.next().map_or(0, |&size| size.min(length - start));
            let within = cues.iter().filter(|(time, _)| (start..start + size).contains(time));
            sound.append(
                self.block(size, &within.map(|&(time, cue)| (time - start, cue)).collect::<Vec<_>>()),
            );
        }
        sound
    }

    pub fn block(&mut self, size: usize, cues: &[(usize, Cue)]) -> Sound {
        let transport = self.transport.map(|(tempo, start)| transport(tempo, start, self.now));
        let signal = self.side_chain.map(|signal| (self.now..self.now + size).map(signal).collect());
        let (sound, replies, status) = exchange(
            self.processor.as_mut().unwrap(),
            size,
            cues,
            signal,
            transport,
            &mut self.extra_outputs,
        );
        let ends = replies.iter().filter_map(|event| event.as_event::<NoteEndEvent>());
        self.ended.extend(ends.filter_map(|end| end.note_id().into_specific()));
        (self.now, self.replies, self.status) = (self.now + size, replies, Some(status));
        sound
    }
}

fn exchange(
    processor: &mut StartedPluginAudioProcessor<Handlers>,
    size: usize,
    cues: &[(usize, Cue)],
    signal: Option<Vec<f32>>,
    transport: Option<TransportEvent>,
    extra_outputs: &mut [Sound],
) -> (Sound, EventBuffer, ProcessStatus) {
    let (mut sent, mut received) = (EventBuffer::new(), EventBuffer::with_capacity(cues.len() + 256));
    cues.iter().for_each(|&(time, cue)| push(&mut sent, time as u32, cue));
    let mut side_chain = signal.map(|channel| [channel.clone(), channel]);
    let (mut input_ports, mut output_ports) =
        (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(18, 9));
    let inputs = side_chain.as_mut().map_or(InputAudioBuffers::empty(), |channels| {
        let channels = AudioPortBufferType::f32_input_only(channels.iter_mut().map(InputChannel::variable));
        input_ports.with_input_buffers([AudioPortBuffer { channels, latency: 0 }])
    });
    // Hosts do not clear their buffers.
    let mut sounds =
        vec![Sound { left: vec![f32::NAN; size], right: vec![f32::NAN; size] }; 1 + extra_outputs.len()];
    let mut outputs = output_ports.with_output_buffers(sounds.iter_mut().map(|sound| {
        let channels =
            AudioPortBufferType::f32_output_only([&mut sound.left[..], &mut sound.right[..]].into_iter());
        AudioPortBuffer { channels, latency: 0 }
    }));

    let (events, mut replies) = (sent.as_input(), received.as_output());
    let status = allocations::forbid(|| {
        processor.process(&inputs, &mut outputs, &events, &mut replies, None, transport.as_ref())
    });
    extra_outputs.iter_mut().zip(sounds.drain(1..)).for_each(|(output, sound)| output.append(sound));
    (sounds.remove(0), received, status.unwrap())
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn push(events: &mut EventBuffer, time: u32, cue: Cue) {
    let note = |id: Option<u32>| Pckn::new(All, All, All, id.map_or(All, Specific));
    let param = |id| ClapId::new(number(id));
    match cue {
        Cue::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        // SAFETY: the bytes are static.
        Cue::SysEx(bytes) => events.push(&unsafe { MidiSysExEvent::new(time, 0, bytes) }),
        Cue::On(key, id) => events.push(&NoteOnEvent::new(time, Pckn::new(0u16, 0u16, key, id), 0.8)),
        Cue::Off(id) => events.push(&NoteOffEvent::new(time, note(Some(id)), 0.0)),
        Cue::Choke(id) => events.push(&NoteChokeEvent::new(time, note(Some(id)))),
        Cue::Express(id, kind, value) => {
            events.push(&NoteExpressionEvent::new(time, note(Some(id)), kind, value))
        }
        Cue::Set(id, value) => events.push(&ParamValueEvent::new(time, param(id), note(None), value)),
        Cue::Modulate(id, voice, amount) => {
            events.push(&ParamModEvent::new(time, param(id), note(voice), amount))
        }
    }
}

fn transport(tempo: f64, start: f64, now: usize) -> TransportEvent {
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE | TransportFlags::IS_PLAYING,
        song_pos_beats: BeatTime::from_float(start + now as f64 / RATE as f64 * tempo / 60.0),
        song_pos_seconds: no_seconds,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
