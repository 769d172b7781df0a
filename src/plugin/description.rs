//! What nice-plug tells hosts of the plugin: its identity, and for CLAP its ports, parameters and remote pages.
//!
//! Its wrappers are asked nothing else. Given automation, a window or notes, version 0.4.2 aborts
//! on its worker thread, loses values under modulation, and drops tunings and expressions. Its VST3
//! wrapper is not made at all: on Windows it panics if there is no display for its hidden window.

use std::sync::Arc;

use nice_plug::prelude::{
    AudioIOLayout, AuxiliaryBuffers, Buffer, ClapFeature, ClapPlugin, FloatParam, FloatRange, IntParam,
    IntRange, MidiConfig, NonZeroU32, Param as _, ParamPtr, Params, Plugin, PortNames, ProcessContext,
    ProcessStatus, RemoteControlsContext, RemoteControlsPage, RemoteControlsSection, Vst3Plugin,
    Vst3SubCategory, new_nonzero_u32,
};

use super::audio::EXTRA_OUTPUTS;
use super::parameters::{Hosted, ORDER};
use super::remote;
use crate::engine::Address;
use crate::files::catalog;

#[derive(Default)]
pub(super) struct Ouro(Arc<Declarations>);

/// In the order of the host's list. A host's 0 to 1 is the knob's travel, and its defaults are the opening preset.
struct Declarations(Vec<Declaration>);

enum Declaration {
    Continuous(FloatParam),
    Stepped(IntParam),
}

impl Default for Declarations {
    fn default() -> Self {
        let defaults = catalog::opening().values;
        let declare = |&hosted: &Hosted| {
            let (info, name, default) = (hosted.info(), hosted.full_name(), hosted.default(&defaults));
            if info.is_continuous() {
                let declared =
                    FloatParam::new(name, info.travel(default), FloatRange::Linear { min: 0.0, max: 1.0 });
                Declaration::Continuous(match hosted.address {
                    Address { layer: 0, param } if param.can_be_modulated() => {
                        declared.with_poly_modulation_id(param.index() as u32)
                    }
                    _ => declared,
                })
            } else {
                let range = IntRange::Linear { min: info.min as i32, max: info.max as i32 };
                let declared = IntParam::new(name, default as i32, range);
                Declaration::Stepped(if hosted.is_automatable() {
                    declared
                } else {
                    declared.non_automatable()
                })
            }
        };
        Self(ORDER.iter().map(declare).collect())
    }
}

#[allow(unsafe_code)]
// SAFETY: the pointers are into the list, which never changes and lives as long as `self`.
unsafe impl Params for Declarations {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |hosted: &Hosted| {
            let pointer = match &self.0[hosted.place] {
                Declaration::Continuous(declared) => declared.as_ptr(),
                Declaration::Stepped(declared) => declared.as_ptr(),
            };
            (hosted.address.id(), pointer, hosted.section_title())
        };
        ORDER.iter().map(entry).collect()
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

/// What a host calls the outputs after the main one.
pub(super) const EXTRA_NAMES: [&str; EXTRA_OUTPUTS] =
    ["Aux 1", "Aux 2", "Aux 3", "Aux 4", "Aux 5", "Aux 6", "Aux 7", "Aux 8"];

const WITH_EXTRA_OUTPUTS: AudioIOLayout = {
    const STEREO: NonZeroU32 = new_nonzero_u32(2);
    let plain = layout("Extra outputs", &[STEREO]);
    AudioIOLayout {
        aux_output_ports: &[STEREO; EXTRA_OUTPUTS],
        names: PortNames { aux_outputs: &EXTRA_NAMES, ..plain.names },
        ..plain
    }
};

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
        WITH_EXTRA_OUTPUTS,
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const INPUT_EVENT_CAPACITY: usize = 0;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("blocks do not pass through the wrapper")
    }
}

impl ClapPlugin for Ouro {
    const CLAP_ID: &'static str = "ouro.synth";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A string synthesizer that plays equations");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];

    /// The wrapper splits long pages.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for (title, params) in remote::pages() {
            context.add_section(title.clone(), |section| {
                section.add_page(title, |page| {
                    for hosted in params.into_iter().filter_map(Hosted::at) {
                        match &self.0.0[hosted.place] {
                            Declaration::Continuous(declared) => page.add_param(declared),
                            Declaration::Stepped(declared) => page.add_param(declared),
                        }
                    }
                });
            });
        }
    }
}

impl Vst3Plugin for Ouro {
    const VST3_CLASS_ID: [u8; 16] = *b"OuroStringSynth1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}
