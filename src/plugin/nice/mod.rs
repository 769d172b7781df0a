//! Ouro as a nice-plug plugin, which plays through the same [`Instance`](super::Instance) as `clap` and `vst3`.
//!
//! The library that hosts load uses nice-plug only for the [`Description`]. Version 0.4.2's wrappers can
//! abort a host, and they lose some values, tunings and expressions; docs/plugin.md lists the faults.

mod events;
mod parameters;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{
    ActivateContext, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig, ClapFeature, ClapPlugin,
    MidiConfig, NonZeroU32, Params, Plugin, PluginState, PolyModulationConfig, PortNames, ProcessContext,
    ProcessMode, ProcessStatus, RemoteControlsContext, RemoteControlsSection, Vst3Plugin, Vst3SubCategory,
    new_nonzero_u32,
};

use self::parameters::Parameters;
use super::audio::{EXTRA_NAMES, EXTRA_OUTPUTS};
use super::parameters::Hosted;
use super::processor::HostEvent;
use super::remote;
use crate::shared::catch_panic;

/// `IS_PLAYED` says whether a wrapper will play the plugin, and so needs room for events and the values' texts.
pub(super) struct Ouro<const IS_PLAYED: bool>(Arc<Parameters>);

/// What our own entry points ask for the plugin's identity and, in CLAP, its ports, parameters and
/// remote pages.
pub(super) type Description = Ouro<false>;

impl<const IS_PLAYED: bool> Default for Ouro<IS_PLAYED> {
    fn default() -> Self {
        Self(Arc::new(Parameters::new(IS_PLAYED)))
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

const WITH_EXTRA_OUTPUTS: AudioIOLayout = {
    const STEREO: NonZeroU32 = new_nonzero_u32(2);
    let plain = layout("Extra outputs", &[STEREO]);
    AudioIOLayout {
        aux_output_ports: &[STEREO; EXTRA_OUTPUTS],
        names: PortNames { aux_outputs: &EXTRA_NAMES, ..plain.names },
        ..plain
    }
};

impl<const IS_PLAYED: bool> Plugin for Ouro<IS_PLAYED> {
    const NAME: &'static str = "Ouro";
    const VENDOR: &'static str = "Ouro";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo side chain", &[new_nonzero_u32(2)]),
        layout("Mono side chain", &[new_nonzero_u32(1)]),
        layout("No side chain", &[]),
        WITH_EXTRA_OUTPUTS,
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// nice-plug allocates on the audio thread if a block has more events than this.
    const INPUT_EVENT_CAPACITY: usize = if IS_PLAYED { 4096 } else { 0 };

    type Editor = ();
    type SysExMessage = events::SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn filter_state(state: &mut PluginState) {
        parameters::wrap_state(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        catch_panic(false, || {
            self.0.apply_changes();
            let instance = self.0.instance();
            instance.is_offline.store(config.process_mode == ProcessMode::Offline, Relaxed);
            instance.activate(config.sample_rate.into(), config.max_buffer_size as usize)
        })
    }

    fn deactivate(&mut self) {
        catch_panic((), || self.0.instance().deactivate());
    }

    fn reset(&mut self) {
        self.0.instance().reset(|_| true);
    }

    /// nice-plug splits a host's block wherever a value or the transport changes, so those come at time 0.
    fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (parameters, instance) = (&self.0, self.0.instance());
        let has_played = events::with_audio(main, aux, |audio| {
            instance.process(audio, |block| {
                block.play_event(0, HostEvent::Transport(events::transport(context.transport())));
                parameters.take_changes(|change| block.play_event(0, change));
                while let Some(event) = context.next_event() {
                    events::play(&event, block);
                }
                let end = block.finish();
                block.take_turned().filter_map(Hosted::at).for_each(|hosted| parameters.show(hosted));
                if block.has_new_patch {
                    parameters.show_all();
                }
                // Only CLAP has note-end events, and a host with a full list goes without.
                block.ended_notes().for_each(|note| _ = context.try_send_event(events::note_end(end, note)));
            })
        });
        context.set_current_voice_capacity(instance.polyphony());
        if has_played {
            ProcessStatus::Tail(instance.tail())
        } else {
            ProcessStatus::Error("Ouro is not active")
        }
    }
}

impl<const IS_PLAYED: bool> ClapPlugin for Ouro<IS_PLAYED> {
    const CLAP_ID: &'static str = "ouro.synth";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A string synthesizer that plays equations");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> =
        Some(PolyModulationConfig { max_voice_capacity: 64, supports_overlapping_voices: true });

    /// nice-plug splits a page of more than eight parameters.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for (title, params) in remote::pages() {
            context.add_section(title.clone(), |section| {
                section.add_page(title, |page| {
                    for hosted in params.into_iter().filter_map(Hosted::at) {
                        self.0.add_to_page(hosted, page);
                    }
                });
            });
        }
    }
}

impl<const IS_PLAYED: bool> Vst3Plugin for Ouro<IS_PLAYED> {
    const VST3_CLASS_ID: [u8; 16] = *b"OuroStringSynth1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}
