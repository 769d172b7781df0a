//! A small CLAP host, which fails if a real-time block uses the heap.

use std::ptr::from_ref;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::{NoteEndEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, UnknownEvent};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};

use crate::plugin::audio::EXTRA_OUTPUTS;
use crate::plugin::parameters::ORDER;

pub const RATE: usize = 48_000;
/// Not a multiple of the engine's tick.
const BLOCK: usize = 500;

/// An event, given its time within a block.
pub type Cue = Box<dyn Fn(u32) -> Box<dyn AsRef<UnknownEvent>>>;

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    is_offline: bool,
    /// The song's tempo, if it is playing.
    pub tempo: Option<f64>,
    /// The side chain's left and right samples at a time.
    pub side_chain: fn(usize) -> [f32; 2],
    /// The IDs of the notes that the plugin has reported ended.
    pub ended: Vec<u32>,
}

pub fn number(id: &str) -> ClapId {
    ClapId::new(ORDER.iter().find(|hosted| hosted.address.id() == id).unwrap().number)
}

impl Host {
    /// An inactive plugin with all its outputs.
    pub fn new(entry: &'static clap_plugin_entry) -> Self {
        // SAFETY: both crates declare CLAP's own entry struct.
        let entry = unsafe { PluginEntry::load_from_raw(&*from_ref(entry).cast(), c"Ouro.clap") }.unwrap();
        let info = HostInfo::new("Ouro's tests", "", "", "1").unwrap();
        let instance = PluginInstance::new(|_| (), |_| (), &entry, c"ouro.synth", &info).unwrap();
        let mut host = Self {
            processor: None,
            instance,
            is_offline: false,
            tempo: None,
            side_chain: |_| [0.0; 2],
            ended: vec![],
        };
        let layouts = host.extension::<PluginAudioPortsConfig>();
        layouts.select(&host.instance.plugin_handle(), ClapId::new(3)).unwrap();
        host
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.instance.plugin_handle().get_extension().unwrap()
    }

    pub fn go_offline(&mut self) {
        let plugin = self.instance.plugin_handle().as_raw();
        // SAFETY: the plugin is live, and the extension has the type that its ID names.
        self.is_offline = unsafe {
            let render = plugin.get_extension.unwrap()(plugin, CLAP_EXT_RENDER.as_ptr());
            (*render.cast::<clap_plugin_render>()).set.unwrap()(from_ref(plugin).cast(), CLAP_RENDER_OFFLINE)
        };
    }

    pub fn activate(&mut self) {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: RATE as f64,
            min_frames_count: 1,
            max_frames_count: BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration).unwrap();
        self.processor = Some(without_heap(|| stopped.start_processing()).unwrap());
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        without_heap(|| self.processor.as_mut().unwrap().reset());
    }

    /// Sends an event to a plugin that is not active.
    pub fn flush(&mut self, cue: &Cue) {
        let mut events = EventBuffer::new();
        events.push(&*cue(0));
        let params = self.extension::<PluginParams>();
        let mut plugin = self.instance.inactive_plugin_handle().unwrap();
        params.flush(&mut plugin, &events.as_input(), &mut OutputEvents::void());
    }

    pub fn load(&mut self, json: &[u8]) {
        let stream = [&(json.len() as u64).to_le_bytes(), json].concat();
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut &stream[..]).unwrap();
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut stream = vec![];
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut stream).unwrap();
        stream.split_off(8)
    }

    /// A parameter's value as the host shows it.
    pub fn shown(&mut self, id: &str) -> String {
        let (params, mut text) = (self.extension::<PluginParams>(), [0; 64]);
        let plugin = self.instance.plugin_handle();
        let value = params.get_value(&plugin, number(id)).unwrap();
        String::from_utf8(params.value_to_text(&plugin, number(id), value, &mut text).unwrap().to_vec())
            .unwrap()
    }

    pub fn tail(&mut self) -> u32 {
        self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle()).to_raw()
    }

    /// Plays cues, each on its sample, and returns every output's channels.
    pub fn play(&mut self, length: usize, cues: &[(usize, Cue)]) -> Vec<[Vec<f32>; 2]> {
        // Hosts do not clear their buffers.
        let mut outputs = vec![[vec![f32::NAN; length], vec![f32::NAN; length]]; 1 + EXTRA_OUTPUTS];
        let mut input_ports = AudioPorts::with_capacity(2, 1);
        let mut output_ports = AudioPorts::with_capacity(2 * outputs.len(), outputs.len());
        for span in (0..length).step_by(BLOCK).map(|start| start..length.min(start + BLOCK)) {
            let (mut sent, mut received) = (EventBuffer::new(), EventBuffer::with_capacity(256));
            for (time, cue) in cues.iter().filter(|(time, _)| span.contains(time)) {
                sent.push(&*cue((time - span.start) as u32));
            }
            let mut side_chain: [Vec<_>; 2] =
                [0, 1].map(|channel| span.clone().map(|time| (self.side_chain)(time)[channel]).collect());
            let channels =
                AudioPortBufferType::f32_input_only(side_chain.iter_mut().map(InputChannel::variable));
            let input = input_ports.with_input_buffers([AudioPortBuffer { channels, latency: 0 }]);
            let mut output = output_ports.with_output_buffers(outputs.iter_mut().map(|output| {
                let channels = output.iter_mut().map(|channel| &mut channel[span.clone()]);
                AudioPortBuffer { channels: AudioPortBufferType::f32_output_only(channels), latency: 0 }
            }));
            let transport = self.tempo.map(|tempo| transport(tempo, span.start));
            let (events, mut replies) = (sent.as_input(), received.as_output());
            let processor = self.processor.as_mut().unwrap();
            let mut process =
                || processor.process(&input, &mut output, &events, &mut replies, None, transport.as_ref());
            if self.is_offline { process() } else { without_heap(process) }.unwrap();
            let ends = received.iter().filter_map(|event| event.as_event::<NoteEndEvent>());
            self.ended.extend(ends.filter_map(|end| end.note_id().into_specific()));
        }
        outputs
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn without_heap<T>(work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let heap = allocation_counter::measure(|| result = Some(work()));
    assert_eq!((heap.count_total, heap.count_current), (0, 0), "the audio thread used the heap");
    result.unwrap()
}

/// A song in 3/4 that started a quarter of a beat into its first bar.
fn transport(tempo: f64, now: usize) -> TransportEvent {
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE
            | TransportFlags::IS_PLAYING,
        song_pos_beats: BeatTime::from_float(0.25 + now as f64 / RATE as f64 * tempo / 60.0),
        song_pos_seconds: no_seconds,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 3,
        time_signature_denominator: 4,
    }
}
