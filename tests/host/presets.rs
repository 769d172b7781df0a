//! Presets in a host's own browser.

use std::ffi::{CStr, CString};
use std::fs;
use std::path::Path;
use std::process::Command;

use clack_extensions::preset_discovery::indexer::IndexerImpl;
use clack_extensions::preset_discovery::metadata_receiver::MetadataReceiverImpl;
use clack_extensions::preset_discovery::prelude::*;
use clack_extensions::preset_discovery::provider::Provider;
use clack_host::prelude::{HostError, HostInfo};
use ouro::Patch;

use crate::clap::{Host, entry};
use crate::clap_desk::Told;
use crate::sound::{PHRASE_LENGTH, SINE, phrase, rendered};
use crate::state::{holding, patch_in};
use crate::{alone, vst3_host};

const MINE: &str =
    "version = 1\nname = 'Mine'\ncategory = 'Pad'\ndescription = 'Soft & <\"slow\">'\nstring.decay = 2.5";

/// Notes all that it is told, a line each.
#[derive(Default)]
struct Index(Vec<String>);

impl Index {
    fn note(&mut self, kind: &str, text: Option<&CStr>) -> Result<(), HostError> {
        self.0.push(format!("{kind} {}", text.unwrap_or_default().to_string_lossy()));
        Ok(())
    }
}

impl IndexerImpl for Index {
    fn declare_filetype(&mut self, files: FileType) -> Result<(), HostError> {
        self.note("extension", files.file_extension)
    }

    fn declare_location(&mut self, place: LocationInfo) -> Result<(), HostError> {
        match place.location {
            Location::Plugin => self.note("built-in", None),
            Location::File { path } => self.note("folder", Some(path)),
        }
    }

    fn declare_soundpack(&mut self, _: Soundpack) -> Result<(), HostError> {
        self.note("pack", None)
    }
}

impl MetadataReceiverImpl for Index {
    fn on_error(&mut self, _: i32, message: Option<&CStr>) {
        let _ = self.note("error", message);
    }

    fn begin_preset(&mut self, name: Option<&CStr>, key: Option<&CStr>) -> Result<(), HostError> {
        self.note("name", name).and(self.note("key", key))
    }

    fn add_plugin_id(&mut self, plugin: UniversalPluginId) {
        let _ = self.note("for", Some(plugin.id));
    }

    fn add_feature(&mut self, feature: &CStr) {
        let _ = self.note("feature", Some(feature));
    }

    fn set_description(&mut self, description: &CStr) {
        let _ = self.note("about", Some(description));
    }

    fn set_soundpack_id(&mut self, _: &CStr) {}
    fn set_flags(&mut self, _: Flags) {}
    fn add_creator(&mut self, _: &CStr) {}
    fn set_timestamps(&mut self, _: Option<Timestamp>, _: Option<Timestamp>) {}
    fn add_extra_info(&mut self, _: &CStr, _: &CStr) {}
}

fn c_path(path: &Path) -> CString {
    CString::new(path.to_str().unwrap()).unwrap()
}

fn load(host: &mut Host, location: Location, key: Option<&CStr>) -> bool {
    host.extension::<PluginPresetLoad>()
        .load_from_location(&host.instance.plugin_handle(), location, key)
        .is_ok()
}

#[test]
fn clap_lists_the_factorys_presets_and_the_users() {
    if !alone::is_alone() {
        let (home, mut again) = (tempfile::tempdir().unwrap(), alone::this_program());
        again.env("OURO_PRESETS", home.path().join("not yet made"));
        again.env("HOME", home.path()).env_remove("XDG_DATA_HOME");
        return alone::run(again);
    }
    let folder = std::env::var("OURO_PRESETS").unwrap();
    let info = HostInfo::new("Ouro's tests", "", "", "1").unwrap();
    let mut provider = Provider::instantiate(Index::default(), &entry(), c"ouro.presets", &info).unwrap();
    let copies = dirs::data_local_dir().unwrap().join("ouro").join("factory");
    let places = [format!("folder {}", copies.display()), format!("folder {folder}")];
    assert_eq!(provider.indexer().0, ["extension toml", &places[0], &places[1]]);
    let mut list = |location: Location| {
        let mut index = Index::default();
        provider.get_metadata(location, &mut index);
        index.0
    };

    let factory = list(Location::Plugin);
    let keys: Vec<_> = factory.iter().filter_map(|line| line.strip_prefix("key ")).collect();
    assert_eq!(keys.len(), crate::support::factory_names().len());
    assert!(keys.iter().all(|key| Patch::preset(key).is_ok() && copies.join(format!("{key}.toml")).exists()));
    // What a host has indexed loads even if the copy has gone.
    fs::remove_file(copies.join("harp.toml")).unwrap();
    assert!(load(&mut Host::new(), Location::File { path: &c_path(&copies.join("harp.toml")) }, None));

    let mut file = |name: &str, text: &str| {
        let path = Path::new(&folder).join(name);
        fs::write(&path, text).unwrap();
        list(Location::File { path: &c_path(&path) })
    };
    let expected = [
        "name Mine",
        "key ",
        "for ouro.synth",
        "feature instrument",
        "feature pad",
        "about Soft & <\"slow\">",
    ];
    assert_eq!(file("mine.toml", MINE), expected);
    assert!(matches!(&file("bad.toml", "version =")[..], [error] if error.contains("bad.toml: line 1")));
    assert!(file(".hidden.toml", MINE).is_empty());
}

#[test]
fn clap_loads_a_preset_in_time_for_the_next_block_or_says_why_not() {
    let mut host = Host::playing(SINE);
    assert!(load(&mut host, Location::Plugin, Some(c"harp")));
    let told = host.idle();
    assert!(told.contains(&Told::Loaded) && told.contains(&Told::Dirty));
    let harp = Patch::preset("harp").unwrap().to_toml();
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(Some(&harp)));

    let before = host.save();
    assert!(!load(&mut host, Location::File { path: c"/nowhere/gone.toml" }, None));
    assert!(host.idle().iter().any(|told| matches!(told, Told::Failed(why) if why.contains("gone.toml"))));
    assert_eq!(host.save(), before);
}

#[test]
fn a_preset_from_clap_keeps_the_players_own_settings() {
    let (folder, mut host) = (tempfile::tempdir().unwrap(), Host::playing("version = 1\nmaster.level = -6"));
    fs::write(folder.path().join("mine.toml"), MINE).unwrap();
    assert!(load(&mut host, Location::File { path: &c_path(&folder.path().join("mine.toml")) }, None));
    assert_eq!([host.shown("string.decay"), host.shown("master.level")], ["2.5 s", "-6 dB"]);
}

/// A `.vstpreset` file's chunk, found as the format lays down.
fn chunk<'a>(file: &'a [u8], tag: &[u8]) -> &'a [u8] {
    let number = |bytes: &[u8]| u64::from_le_bytes(bytes[..8].try_into().unwrap()) as usize;
    assert_eq!(file[..40], *b"VST3\x01\0\0\x004F75726F537472696E6753796E746831");
    let list = file[number(&file[40..])..].strip_prefix(b"List").unwrap();
    assert_eq!(list[4..].len(), 20 * u32::from_le_bytes(list[..4].try_into().unwrap()) as usize);
    let entry = list[4..].chunks(20).find_map(|entry| entry.strip_prefix(tag)).unwrap();
    &file[number(entry)..][..number(&entry[8..])]
}

#[test]
fn vst_presets_load_in_the_plugin_and_never_replace_what_a_host_saved() {
    let home = tempfile::tempdir().unwrap();
    let (own, out) = (home.path().join("own"), home.path().join("out"));
    fs::create_dir(&own).unwrap();
    fs::write(own.join("mine.toml"), MINE).unwrap();
    let export = || {
        let mut ouro = Command::new(env!("CARGO_BIN_EXE_ouro"));
        let output = ouro.arg("vst-presets").arg(&out).env("OURO_PRESETS", &own).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(export(), "");
    let mine = fs::read(out.join("mine.vstpreset")).unwrap();
    assert!(
        String::from_utf8_lossy(chunk(&mine, b"Info"))
            .contains("value=\"Soft &#38; &#60;&#34;slow&#34;&#62;\"")
    );
    let host = vst3_host::Host::playing(&holding("version = 1\nmaster.level = -6"));
    assert!(host.load(chunk(&mine, b"Comp")));
    let patch = patch_in(&host.save());
    assert_eq!((patch["name"].as_str(), patch["master"]["level"].as_integer()), (Some("Mine"), Some(-6)));

    fs::write(out.join("harp.vstpreset"), "saved by a host").unwrap();
    fs::write(own.join("mine.toml"), MINE.replace("2.5", "3.5")).unwrap();
    assert!(export().contains("kept harp.vstpreset"));
    assert_eq!(fs::read(out.join("harp.vstpreset")).unwrap(), b"saved by a host");
    assert_ne!(fs::read(out.join("mine.vstpreset")).unwrap(), mine);
}
