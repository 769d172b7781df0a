//! A set list: sounds in the order of a performance. It holds each of them whole, so it needs no preset to open.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::midi::programs::{self, BANK};
use super::text::{self, tidy};
use super::{catalog, check_size};
use crate::engine::{Param, Request};
use crate::system::disk;
use crate::{Error, Patch};

const VERSION: u64 = 1;

/// Room for a band in each of many places.
const MAX_BYTES: usize = 8 << 20;

/// One of the sounds, and that sound as a preset.
#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub patch: Patch,
    text: String,
}

impl Entry {
    pub fn new(patch: Patch) -> Arc<Self> {
        Arc::new(Self { text: patch.to_toml(), patch })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SetList {
    pub sounds: Vec<Arc<Entry>>,
    /// The sound that was last gone to.
    pub place: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u64,
    /// Counted from 1.
    place: Option<usize>,
    /// Each is a preset's text or, in a file that is typed, its name.
    sounds: Vec<String>,
}

impl SetList {
    /// Refuses a list that could not be stored, or that has a sound which no program change reaches.
    pub fn check(&self) -> Result<(), Error> {
        check_count(self.sounds.len())?;
        // The rest of the room is for quoting.
        check_size(self.sounds.iter().map(|sound| sound.text.len()).sum(), MAX_BYTES / 2)
    }

    /// The place that one step on leads to.
    pub fn next(&self) -> Option<usize> {
        self.place_for(Request { program: None, steps: 1 })
    }

    /// The place that a request leads to, if it leads to one. Steps stop at the ends.
    pub fn place_for(&self, Request { program, steps }: Request) -> Option<usize> {
        let last = self.sounds.len().checked_sub(1)?;
        match (program.map(|number| usize::from(number) % BANK), self.place) {
            (Some(first), _) => (first <= last).then(|| first.saturating_add_signed(steps.into()).min(last)),
            (None, None) => Some(((steps.max(1) - 1) as usize).min(last)),
            (None, Some(place)) => {
                Some(place.saturating_add_signed(steps.into()).min(last)).filter(|&new| new != place)
            }
        }
    }

    /// The sound that a request selects for a player who is playing `current`: from this list if that is
    /// switched on and has any, and else from the presets.
    pub fn select(&mut self, request: Request, current: &Patch) -> Option<Result<Patch, Error>> {
        let values = &current.values;
        if !values.is_on(Param::PLAYER_SET_LIST) || self.sounds.is_empty() {
            let program = request
                .program
                .filter(|_| values.is_on(Param::PLAYER_PROGRAMS) && !values.follows_general_midi())?;
            return Some(programs::preset(program)?.map(|patch| patch.browsed_from(current)));
        }
        let place = *self.place.insert(self.place_for(request)?);
        Some(Ok(self.sounds[place].patch.browsed_from(current)))
    }

    /// The sound to have ready for that player.
    pub fn upcoming(&self, current: &Patch) -> Option<Patch> {
        Some(self.sounds[self.next()?].patch.browsed_from(current))
    }

    pub fn to_toml(&self) -> String {
        let sounds = self.sounds.iter().map(|sound| sound.text.clone()).collect();
        let stored = Stored { version: VERSION, place: self.place.map(|place| place + 1), sounds };
        toml::to_string_pretty(&stored).unwrap_or_default()
    }

    /// What a project or a session keeps of it, unless it is empty.
    pub fn kept(&self) -> Option<String> {
        (!self.sounds.is_empty()).then(|| self.to_toml())
    }

    /// Reads what [`Self::kept`] gave.
    pub fn from_kept(text: Option<&String>) -> Result<Self, Error> {
        let read = |text: &String| {
            Self::from_toml(text, Path::new("")).map_err(|error| error.within("its set list"))
        };
        text.map_or(Ok(Self::default()), read)
    }

    /// Reads a list. A preset's file that it names is looked for in `folder`.
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        check_size(text.len(), MAX_BYTES)?;
        let text = tidy(text);
        let fault = |error: toml::de::Error| {
            let line = error.span().map_or(0, |span| text[..span.start].matches('\n').count());
            Error::new(format!("line {}: {}; is it a set list?", line + 1, error.message()))
        };
        let Versioned { version } = toml::from_str(&text).map_err(fault)?;
        if version > VERSION {
            return Err(Error::new(format!("this set list is version {version}; update Ouro to open it")));
        }
        let Stored { place, sounds, .. } = toml::from_str(&text).map_err(fault)?;
        check_count(sounds.len())?;
        let read = |(number, sound): (usize, &String)| {
            let patch = match (sound.contains('\n'), folder.join(sound)) {
                (true, _) => Patch::from_toml(sound),
                (_, path) => catalog::find(if disk::is_file(&path) { &path } else { Path::new(sound) })
                    .map(|preset| preset.patch),
            };
            patch.map(Entry::new).map_err(|error| error.within(format_args!("sound {number}")))
        };
        let place = place.and_then(|place| place.checked_sub(1)).filter(|&place| place < sounds.len());
        let list = Self { sounds: (1..).zip(&sounds).map(read).collect::<Result<_, _>>()?, place };
        list.check().map(|()| list)
    }

    /// Reads a file, to be played from its start.
    pub fn open(path: &Path, warnings: &mut Vec<Error>) -> Result<Self, Error> {
        let text = text::read_up_to(path, MAX_BYTES, warnings)?;
        let list = Self::from_toml(&text, path.parent().unwrap_or(path))
            .map_err(|error| error.within(path.display()))?;
        Ok(Self { place: None, ..list })
    }
}

fn check_count(count: usize) -> Result<(), Error> {
    if count <= BANK {
        Ok(())
    } else {
        Err(Error::new(format!("a set list has room for {BANK} sounds, not {count}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<SetList, Error> {
        SetList::from_toml(text, Path::new(""))
    }

    #[test]
    fn a_list_comes_back_whole() {
        let sounds = [
            Patch::preset("piano-and-pad").unwrap(),
            Patch::from_program("noise * ('''\"\"\"\\\n"),
            Patch::default(),
        ];
        let list = SetList { sounds: sounds.map(Entry::new).into(), place: Some(1) };
        assert_eq!(read(&list.to_toml()), Ok(list));
    }

    #[test]
    fn a_typed_list_names_presets_and_files_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("mine.toml"), "version = 1\nname = 'Mine'").unwrap();
        let path = folder.path().join("gig.setlist");
        std::fs::write(&path, "\u{feff}version = 1\r\nsounds = ['Tine Piano',\r\n 'mine.toml']\r\n").unwrap();
        let list = SetList::open(&path, &mut Vec::new()).unwrap();
        assert_eq!(
            list.sounds.iter().map(|sound| &*sound.patch.name).collect::<Vec<_>>(),
            ["tine-piano", "Mine"]
        );
        for (text, cause) in [
            ("version = 1\nsounds = ['koto', 'kotto']", "sound 2: there is no preset `kotto`"),
            ("version = 2\nsongs = 3", "version 2; update Ouro"),
            ("version = 1\nname = 'a preset'", "line 2: unknown field `name`"),
            (&format!("version = 1\nsounds = {:?}", ["koto"; 129]), "room for 128 sounds"),
        ] {
            assert!(read(text).unwrap_err().to_string().contains(cause), "{:?}", read(text));
        }
    }

    #[test]
    fn steps_stop_at_the_ends_and_a_program_past_them_does_nothing() {
        let mut list = read("version = 1\nsounds = ['init', 'koto', 'harp']").unwrap();
        for (place, program, steps, wanted) in [
            (None, None, 1, Some(0)),
            (None, None, -1, Some(0)),
            (Some(0), None, 5, Some(2)),
            (Some(2), None, 1, None),
            (Some(0), None, -1, None),
            (Some(0), Some(128 + 1), 1, Some(2)),
            (Some(0), Some(3), 0, None),
        ] {
            list.place = place;
            assert_eq!(list.place_for(Request { program, steps }), wanted);
        }
    }
}
