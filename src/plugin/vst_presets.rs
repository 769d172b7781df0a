//! Presets as `.vstpreset` files, which VST3 hosts list in their own browsers.

use std::fs;
use std::path::{Path, PathBuf};

use nice_plug::prelude::{Plugin, Vst3Plugin};

use super::nice::Description;
use super::state;
use crate::files::catalog::Preset;
use crate::system::atomic;
use crate::{Error, Patch};

/// The header's length: a tag, a version, the class ID in hexadecimal, and the offset of the list of chunks.
const HEADER: usize = 4 + 4 + 32 + 8;

/// The folder in which this user's hosts look for Ouro's presets.
pub(crate) fn usual_folder() -> Option<PathBuf> {
    let presets = if cfg!(windows) {
        dirs::document_dir()?.join("VST3 Presets")
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Presets")
    } else {
        dirs::home_dir()?.join(".vst3/presets")
    };
    Some(presets.join(Description::VENDOR).join(Description::NAME))
}

/// Writes a preset into the folder. Returns its path, or `None` if a file that a host saved is in the way.
pub(crate) fn write(preset: &Preset, folder: &Path) -> Result<Option<PathBuf>, Error> {
    let path = folder.join(format!("{}.vstpreset", preset.name));
    if path.exists() && !fs::read(&path).ok().as_deref().and_then(state_in).is_some_and(state::is_preset) {
        return Ok(None);
    }
    fs::create_dir_all(folder).map_err(|error| Error::new(error).within(folder.display()))?;
    atomic::write(&path, &encode(&preset.patch)).map(|()| Some(path))
}

fn encode(patch: &Patch) -> Vec<u8> {
    let chunks = [(b"Comp", state::preset_to_json(patch)), (b"Info", attributes(patch).into_bytes())];
    let (mut data, mut list) = (Vec::new(), [*b"List", (chunks.len() as u32).to_le_bytes()].concat());
    for (tag, chunk) in chunks {
        let [offset, size] = [HEADER + data.len(), chunk.len()].map(|bytes| (bytes as u64).to_le_bytes());
        list.extend([&tag[..], &offset, &size].concat());
        data.extend(chunk);
    }
    let class: String = Description::VST3_CLASS_ID.iter().map(|byte| format!("{byte:02X}")).collect();
    let list_offset = ((HEADER + data.len()) as u64).to_le_bytes();
    [b"VST3", &1u32.to_le_bytes()[..], class.as_bytes(), &list_offset, &data, &list].concat()
}

/// A file's first chunk, which is the state if [`encode`] made the file.
fn state_in(file: &[u8]) -> Option<&[u8]> {
    let number = |at: usize| usize::try_from(u64::from_le_bytes(*file.get(at..)?.first_chunk()?)).ok();
    let entry = number(HEADER - 8)?.checked_add(12)?;
    file.get(number(entry)?..)?.get(..number(entry + 8)?)
}

/// The XML metadata that a host's browser shows and searches.
fn attributes(patch: &Patch) -> String {
    let attributes = [
        ("MediaType", "VstPreset"),
        ("PlugInName", Description::NAME),
        ("PlugInVendor", Description::VENDOR),
        ("PlugInCategory", "Instrument|Synth"),
        ("MusicalCategory", &patch.category),
        ("Comment", &patch.description),
    ];
    let line = |(id, value): (&str, &str)| {
        let escape = |character: char| match character {
            '<' | '>' | '&' | '"' => format!("&#{};", character as u32),
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => " ".to_owned(),
            _ => character.to_string(),
        };
        let value: String = value.chars().map(escape).collect();
        format!("\t<Attribute id=\"{id}\" value=\"{value}\" type=\"string\"/>\n")
    };
    let lines: String = attributes.into_iter().filter(|(_, value)| !value.is_empty()).map(line).collect();
    format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<MetaInfo>\n{lines}</MetaInfo>\n")
}
