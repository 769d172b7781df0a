//! Racks in a host: each layer's parameters, the extra outputs, and the state.

use clack_extensions::audio_ports::PluginAudioPorts;
use ouro::Patch;
use vst3::Steinberg::Vst::BusDirections_::kOutput;
use vst3::Steinberg::Vst::MediaTypes_::kAudio;
use vst3::Steinberg::Vst::{BusInfo, IComponentTrait};

use crate::clap::{Cue, Host, number};
use crate::parameters::declared;
use crate::sound::{RATE, Sound, assert_decibels};
use crate::state::{holding, patch_in};
use crate::vst3_host::{self, on};

/// Sines at 440 and 880 Hz for key 69. A macro takes the second up another octave.
pub const OCTAVES: &str = "version = 2
[[layers]]
string.level = 0
partials = { level = 1, count = 1, mode = 'sustained' }
[[layers]]
transpose = 12
output = 'aux2'
macros = ['Lift']
string.level = 0
partials = { level = 1, count = 1, mode = 'sustained' }
mod1 = { source = 'macro1', target = 'voice.transpose', amount = 0.125 }";

fn late(host: &mut Host, cues: &[Cue]) -> [f64; 3] {
    let sound = host.play(RATE / 2, &cues.iter().map(|&cue| (0, cue)).collect::<Vec<_>>());
    [440.0, 880.0, 1760.0].map(|hertz| sound.late(hertz))
}

#[test]
fn the_plain_ids_are_the_first_layers_and_each_other_has_its_own() {
    let mut host = Host::playing(OCTAVES);
    let [first, second, _] = late(&mut host, &[Cue::On(69, 1)]);
    // The range is −60 to 24 dB.
    let [softer, same, _] = late(&mut host, &[Cue::Set("amp.level", 54.0 / 84.0)]);
    assert_decibels(softer / first, -6.0);
    assert_decibels(same / second, 0.0);
    let cues = [("layer2.level", 48.0 / 84.0), ("layer2.macro1.value", 1.0), ("master.level", 57.0 / 84.0)];
    let [lower, gone, lifted] = late(&mut host, &cues.map(|(id, value)| Cue::Set(id, value)));
    assert_decibels(lower / first, -9.0);
    assert_decibels(lifted / second, -15.0);
    assert!(gone < 1e-4);

    let names: Vec<_> = declared(&mut host)
        .into_iter()
        .filter(|param| param.group == "Layer 2")
        .map(|param| param.name)
        .collect();
    assert_eq!(
        names[..6],
        ["level", "pan", "chorus send", "delay send", "reverb send", "Lift"]
            .map(|name| format!("Layer 2 {name}"))
    );
}

#[test]
fn a_rack_is_saved_whole_with_its_automated_values_and_those_of_layers_that_it_lacks() {
    let mut host = Host::playing(OCTAVES);
    host.play(64, &[(0, Cue::Set("layer2.pan", 0.75)), (0, Cue::Set("layer64.reverb_send", 0.25))]);
    let (state, mut reopened) = (host.save(), Host::new());
    assert_eq!(patch_in(&state)["layers"][1]["pan"].as_float(), Some(0.5));
    assert!(reopened.load(&state));
    assert_eq!((reopened.shown("layer64.reverb_send").as_str(), reopened.save()), ("0.25", state));
}

#[test]
fn a_damaged_nested_or_huge_rack_is_refused_and_the_old_sound_plays_on() {
    let mut host = Host::playing(OCTAVES);
    let before = late(&mut host, &[Cue::On(69, 1)]);
    let huge = format!("version = 2\n{}", "[[layers]]\n".repeat(257));
    for preset in [
        &format!("{OCTAVES}\n[[layers.layers]]"),
        &format!("{OCTAVES}\nlevel = 99"),
        &huge,
        &OCTAVES[..OCTAVES.len() - 9],
    ] {
        assert!(!host.load(&holding(preset)));
    }
    assert_decibels(late(&mut host, &[])[1] / before[1], 0.0);
}

#[test]
fn a_held_note_outlives_a_new_state_and_ends_once() {
    let mut host = Host::playing(OCTAVES);
    let before = late(&mut host, &[Cue::On(69, 1)]);
    assert!(host.load(&holding(&Patch::preset("harp").unwrap().to_toml())));
    assert_decibels(late(&mut host, &[])[1] / before[1], 0.0);
    assert!(host.ended.is_empty());
    host.play(3 * RATE, &[(0, Cue::Off(1))]);
    assert_eq!(host.ended, [1]);
}

#[test]
fn a_layer_plays_on_its_extra_output_once_the_host_has_that_on() {
    let heard = |sound: &Sound| [440.0, 880.0].map(|hertz| sound.late(hertz) > 0.01);
    let host = vst3_host::Host::playing(&holding(OCTAVES));
    // SAFETY: the component is live, and zeros are a bus's description.
    let is_on_by_default = |index| unsafe {
        let mut info: BusInfo = std::mem::zeroed();
        (host.component.getBusInfo(kAudio as _, kOutput as _, index, &mut info) == 0)
            .then_some(info.flags & 1 == 1)
    };
    assert_eq!([0, 1, 8, 9].map(is_on_by_default), [Some(true), Some(false), Some(false), None]);
    let outputs = host.block_on(3, RATE / 2, &[on(0, 0, 69, 0.8, -1)], &[]);
    assert_eq!(outputs.iter().map(heard).collect::<Vec<_>>(), [[true, true], [false; 2], [false; 2]]);
    // SAFETY: the component is live.
    unsafe { host.component.activateBus(kAudio as _, kOutput as _, 2, 1) };
    let outputs = host.block_on(3, RATE / 2, &[], &[(number("layer2.level"), 0, 0.7)]);
    assert_eq!(outputs.iter().map(heard).collect::<Vec<_>>(), [[true, false], [false; 2], [false, true]]);

    let mut host = Host::new();
    assert_eq!(host.extension::<PluginAudioPorts>().count(&host.instance.plugin_handle(), false), 1);
    host.choose_ports("Extra outputs");
    assert_eq!(host.extension::<PluginAudioPorts>().count(&host.instance.plugin_handle(), false), 9);
    assert!(host.load(&holding(OCTAVES)));
    host.activate(RATE);
    host.extra_outputs = vec![Sound::default(); 8];
    let main = host.play(RATE / 2, &[(0, Cue::On(69, 1))]);
    assert_eq!(
        [&main, &host.extra_outputs[0], &host.extra_outputs[1]].map(heard),
        [[true, false], [false; 2], [false, true]]
    );
}
