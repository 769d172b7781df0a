//! The plugin itself: its identity, its ports and its life in a host.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{
    ActivateContext, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig, ClapFeature, ClapPlugin,
    MidiConfig, NonZeroU32, Params, Plugin, PluginState, PolyModulationConfig, PortNames, ProcessContext,
    ProcessStatus, RemoteControlsContext, Vst3Plugin, Vst3SubCategory, new_nonzero_u32,
};

use super::entry::Hatch;
use super::transport::Follower;
use super::{Parameters, Player, Shared, events, remote, state};
use crate::Engine;
use crate::engine::{Param, VoiceMode};
use crate::files::presets;

pub(super) struct Ouro {
    parameters: Arc<Parameters>,
    hatch: Arc<Hatch>,
    active: Option<Active>,
}

struct Active {
    player: Player,
    sample_rate: f32,
    transport: Follower,
    /// The side chain, mixed to mono.
    input: Vec<f32>,
}

impl Default for Ouro {
    fn default() -> Self {
        let shared = Shared::new(&presets::opening());
        Self { hatch: Hatch::open(shared.clone()), parameters: Parameters::new(shared), active: None }
    }
}

const fn layout(name: &'static str, side_chain: &'static [NonZeroU32]) -> AudioIOLayout {
    AudioIOLayout {
        main_output_channels: NonZeroU32::new(2),
        aux_input_ports: side_chain,
        names: PortNames { layout: Some(name), aux_inputs: &["Side chain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Ouro {
    const NAME: &'static str = "Ouro";
    const VENDOR: &'static str = "Ouro";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo side chain", &[new_nonzero_u32(2)]),
        layout("Mono side chain", &[new_nonzero_u32(1)]),
        layout("No side chain", &[]),
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// The wrapper allocates on the audio thread for a block with more.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    #[cfg(feature = "editor")]
    type Editor = crate::editor::plugin::PluginEditor;
    #[cfg(not(feature = "editor"))]
    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    #[cfg(feature = "editor")]
    fn editor(&mut self, _: nice_plug::prelude::AsyncExecutor<Self>) -> Option<Self::Editor> {
        crate::editor::plugin::create(self.parameters.clone())
    }

    fn filter_state(state: &mut PluginState) {
        state::set_host_values_aside(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.active = None;
        let Ok(player) = self.parameters.shared().start(config.sample_rate.round() as u32) else {
            return false;
        };
        let input = vec![0.0; config.max_buffer_size as usize];
        let transport = Follower::default();
        self.active = Some(Active { player, sample_rate: config.sample_rate, transport, input });
        self.reset();
        context.set_current_voice_capacity(self.polyphony());
        true
    }

    fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.transport = Follower::default();
            active.player.play(Engine::reset);
            self.hatch.tail.store(active.tail(), Relaxed);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(active), [left, right]) = (&mut self.active, buffer.as_slice()) else {
            return ProcessStatus::Error("the plugin is not active");
        };
        let length = if self.hatch.block_is_empty.load(Relaxed) { 0 } else { left.len() };
        let side_chain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let block = || active.process(side_chain, &mut left[..length], &mut right[..length], context);
        // A fault of ours must cost a gap in the sound, not the host's unsaved work.
        if catch_unwind(AssertUnwindSafe(block)).is_err() {
            left.fill(0.0);
            right.fill(0.0);
            let _ = catch_unwind(AssertUnwindSafe(|| active.player.play(Engine::reset)));
        }
        let tail = active.tail();
        context.set_current_voice_capacity(self.polyphony());
        self.hatch.tail.store(tail, Relaxed);
        ProcessStatus::Tail(tail)
    }

    fn deactivate(&mut self) {
        self.active = None;
        self.parameters.shared().stop();
    }
}

impl Ouro {
    fn polyphony(&self) -> u32 {
        let value = |param| self.parameters.shared().value(param) as u32;
        if value(Param::VOICE_MODE) == VoiceMode::Poly as u32 { value(Param::VOICE_COUNT) } else { 1 }
    }
}

impl Active {
    fn process(
        &mut self,
        side_chain: &[&mut [f32]],
        left: &mut [f32],
        right: &mut [f32],
        context: &mut impl ProcessContext<Ouro>,
    ) {
        let length = left.len();
        let input = mix_down(side_chain, &mut self.input, length);
        self.player.play(|engine| {
            self.transport.follow(context.transport(), length, engine);
            let mut done = 0;
            loop {
                let event = context.next_event();
                let until = event.map_or(length, |event| (event.timing() as usize).clamp(done, length));
                if until > done {
                    let input = input.get(done..).unwrap_or_default();
                    let input = &input[..input.len().min(until - done)];
                    engine.process_with_input(input, &mut left[done..until], &mut right[done..until]);
                    done = until;
                }
                for note in engine.ended_notes() {
                    // VST3 has no such event, and a full queue is the host's loss alone.
                    let _ = context.try_send_event(events::note_end(note, done.saturating_sub(1) as u32));
                }
                let Some(event) = event else { break };
                if let Some(event) = events::translate(event, context.plugin_api()) {
                    engine.handle(event);
                }
            }
        });
    }

    /// In samples. Hosts read the largest numbers as an endless tail.
    fn tail(&self) -> u32 {
        let seconds = self.player.engine().tail_seconds();
        ((seconds * self.sample_rate).ceil() as u32).min(i32::MAX as u32 - 1)
    }
}

/// The mean of the channels, with silence for what is not a number. An unconnected side chain's
/// channels can be of any length.
fn mix_down<'a>(channels: &[&mut [f32]], mono: &'a mut [f32], length: usize) -> &'a [f32] {
    let length = channels.first().map_or(0, |first| first.len()).min(length).min(mono.len());
    let (mono, share) = (&mut mono[..length], 1.0 / channels.len() as f32);
    mono.fill(0.0);
    for channel in channels {
        for (sum, sample) in mono.iter_mut().zip(channel.iter()) {
            *sum += if sample.is_finite() { share * sample } else { 0.0 };
        }
    }
    mono
}

impl ClapPlugin for Ouro {
    const CLAP_ID: &'static str = "ouro.synth";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A string synthesizer that plays equations");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> =
        Some(PolyModulationConfig { max_voice_capacity: 64, supports_overlapping_voices: true });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote::declare(&self.parameters, context);
    }
}

impl Vst3Plugin for Ouro {
    const VST3_CLASS_ID: [u8; 16] = *b"OuroStringSynth1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}
