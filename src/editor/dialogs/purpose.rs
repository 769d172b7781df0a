//! What a file is wanted for.

use std::path::PathBuf;

use crate::engine::CurveSlot;
use crate::system::FileRequest;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Curve(CurveSlot),
    Program,
    Scale,
    KeyMap,
    Preset,
    Export,
    SetList,
    ExportSetList,
    Song,
    Recordings,
}

impl Purpose {
    /// `name` is the sound's, for a file that is to be written.
    pub(super) fn request(self, name: &str) -> FileRequest {
        let (title, extensions): (_, &[&str]) = match self {
            Self::Curve(_) => ("Open a formula", &["ouro", "txt"]),
            Self::Program => ("Open a program", &["ouro", "txt"]),
            Self::Scale => ("Load a Scala scale", &["scl"]),
            Self::KeyMap => ("Load a Scala key map", &["kbm"]),
            Self::Preset => ("Import presets", &["toml"]),
            Self::Export => ("Export the preset", &["toml"]),
            Self::SetList => ("Open a set list", &["setlist"]),
            Self::ExportSetList => ("Export the set list", &["setlist"]),
            Self::Song => ("Play a MIDI file", &["mid", "midi", "smf", "kar", "rmi"]),
            Self::Recordings => ("Match recordings", crate::files::audio::EXTENSIONS),
        };
        let stem = crate::files::catalog::file_stem(name);
        let new_name = matches!(self, Self::Export | Self::ExportSetList)
            .then(|| format!("{}.{}", if stem.is_empty() { "untitled" } else { &stem }, extensions[0]));
        FileRequest {
            title,
            extensions,
            takes_several: matches!(self, Self::Preset | Self::Recordings),
            new_name,
        }
    }

    /// Sorts dropped files by their extensions. A text goes to `text`, and what is unknown may be a recording.
    pub fn sort(paths: Vec<PathBuf>, text: Self) -> Vec<(Self, Vec<PathBuf>)> {
        let mut sorted =
            [Self::Preset, Self::SetList, Self::Scale, Self::KeyMap, text, Self::Song, Self::Recordings]
                .map(|purpose| (purpose, Vec::new()));
        for path in paths {
            let extension = path.extension().unwrap_or_default();
            let fits = |purpose: Self| {
                purpose.request("").extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
            };
            let index = sorted.iter().position(|&(purpose, _)| fits(purpose)).unwrap_or(sorted.len() - 1);
            sorted[index].1.push(path);
        }
        sorted.into_iter().filter(|(_, paths)| !paths.is_empty()).collect()
    }
}
