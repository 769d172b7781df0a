//! What a host is told about the parameters.

use std::collections::HashSet;

use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, ParamRescanFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::utils::ClapId;

use crate::clap::{Cue, Host, number};
use crate::clap_desk::Told;
use crate::state::{holding, patch_in};

pub struct Declared {
    pub number: u32,
    pub name: String,
    pub group: String,
    flags: ParamInfoFlags,
    is_at_default: bool,
}

pub fn declared(host: &mut Host) -> Vec<Declared> {
    let params = host.extension::<PluginParams>();
    let plugin = host.instance.plugin_handle();
    let describe = |index| {
        let mut buffer = ParamInfoBuffer::new();
        let info = params.get_info(&plugin, index, &mut buffer).unwrap();
        Declared {
            number: info.id.get(),
            name: String::from_utf8_lossy(info.name).into(),
            group: String::from_utf8_lossy(info.module).into(),
            flags: info.flags,
            is_at_default: params.get_value(&plugin, info.id) == Some(info.default_value),
        }
    };
    (0..params.count(&plugin)).map(describe).collect()
}

#[test]
fn numbers_and_names_are_distinct_and_the_defaults_are_the_opening_sound() {
    let all = declared(&mut Host::new());
    assert_eq!(all.iter().map(|param| param.number).collect::<HashSet<_>>().len(), all.len());
    assert_eq!(all.iter().map(|param| &param.name).collect::<HashSet<_>>().len(), all.len());
    assert!(all.iter().all(|param| param.is_at_default && !param.group.is_empty()));
}

#[test]
fn continuous_parameters_take_per_note_modulation_and_routes_take_no_automation() {
    let all = declared(&mut Host::new());
    let find = |id| all.iter().find(|param| param.number == number(id)).unwrap();
    let decay = find("string.decay");
    assert_eq!((&*decay.name, &*decay.group), ("String decay", "String"));
    for id in ["string.decay", "mod3.amount"] {
        assert!(
            find(id)
                .flags
                .contains(ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_MODULATABLE_PER_NOTE_ID)
        );
    }
    assert!(find("exciter.type").flags.contains(ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_STEPPED));
    for id in ["mod3.source", "mod3.target"] {
        assert!(!find(id).flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
    }
}

#[test]
fn values_are_shown_and_typed_in_their_units() {
    let mut host = Host::playing("version = 1\nstring.decay = 2.5\nexciter.type = 'bow'");
    assert_eq!([host.shown("string.decay"), host.shown("exciter.type")], ["2.5 s", "bow"]);

    let (params, cutoff) = (host.extension::<PluginParams>(), ClapId::new(number("filter.cutoff")));
    let typed = params.text_to_value(&host.instance.plugin_handle(), cutoff, c"0.2 kHz").unwrap();
    // The first of three decades.
    assert!((typed - 1.0 / 3.0).abs() < 1e-6);
    host.play(16, &[(3, Cue::Set("filter.cutoff", typed))]);
    assert_eq!(host.shown("filter.cutoff"), "200 Hz");
    assert!(
        (patch_in(&host.save())["filter"]["cutoff"].to_string().parse::<f64>().unwrap() - 200.0).abs() < 0.01
    );
}

#[test]
fn the_first_remote_page_has_the_macros_and_the_pages_reach_all_of_the_first_layer() {
    let mut host = Host::new();
    let (all, remote) = (declared(&mut host), host.extension::<PluginRemoteControls>());
    let plugin = host.instance.plugin_handle();
    let page = |index| remote.get(&plugin, index, &mut RemoteControlsPageBuffer::new()).unwrap().param_ids;
    let knobs: Vec<_> = (0..remote.count(&plugin)).flat_map(page).flatten().map(|id| id.get()).collect();
    assert_eq!(knobs[..4], ["macro1.value", "macro2.value", "macro3.value", "macro4.value"].map(number));
    assert!(knobs.contains(&number("layer8.level")));
    let first = all.iter().filter(|param| !param.group.starts_with("Layer "));
    for param in first.filter(|param| param.flags.contains(ParamInfoFlags::IS_AUTOMATABLE)) {
        assert!(knobs.contains(&param.number), "{} is on no page", param.name);
    }
}

#[test]
fn voice_info_follows_the_patch() {
    for (settings, voices) in [("voice.count = 12", 12), ("voice.mode = 'legato'", 1)] {
        let mut host = Host::playing(&format!("version = 1\n{settings}"));
        let info = host.extension::<PluginVoiceInfo>().get(&host.instance.plugin_handle()).unwrap();
        assert_eq!((info.voice_count, info.voice_capacity), (voices, 64));
    }
}

#[test]
fn a_programs_knob_takes_its_name_range_and_unit() {
    let mut host = Host::playing("version = 1");
    host.idle();
    assert!(host.load(&holding(
        "version = 1\nprogram.text = 'noise/cutoff where cutoff = knob(100, 10000, 1000, Hz)'"
    )));
    let renames = |told: &Told| matches!(told, Told::Rescan(flags) if flags.contains(ParamRescanFlags::INFO));
    assert!(host.idle().iter().any(renames));
    assert!(declared(&mut host).iter().any(|param| param.name == "cutoff"));
    host.play(16, &[(0, Cue::Set("program.knob1", 0.5))]);
    assert_eq!(host.shown("program.knob1"), "1000 Hz");
}
