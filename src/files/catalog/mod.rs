//! The preset library: those built in, and the user's folder.

pub(crate) mod manage;
mod recipe;

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{link, preset, scala, text};
use crate::error::{failure, suggestion};
use crate::system::disk;
use crate::{Error, Patch};

/// The sound that the plugin opens on, and that the command line plays unless told otherwise.
pub(crate) const OPENING: &str = "steel-guitar";

/// The environment variable that moves the user's folder.
pub(crate) const FOLDER_VARIABLE: &str = "OURO_PRESETS";

/// Each file in `assets/presets`, by name.
const FACTORY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

/// Each recipe in `assets/racks`.
const RACKS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/racks.rs"));

#[derive(Clone, Debug)]
pub(crate) struct Preset {
    /// The file's name without `.toml`, which is what `--preset` takes.
    pub name: String,
    /// `None` for a factory preset.
    pub path: Option<PathBuf>,
    pub patch: Patch,
    /// What its file may have lost or been misread in.
    pub warnings: Vec<Error>,
}

impl Preset {
    fn factory(name: &str, known: &mut HashMap<&'static str, Patch>) -> Result<Self, Error> {
        Ok(Self { name: name.to_owned(), path: None, patch: built_in(name, known)?, warnings: Vec::new() })
    }
}

impl Patch {
    /// A factory preset, by the name that `ouro presets` lists.
    ///
    /// ```
    /// assert!(ouro::Patch::preset("init").is_ok());
    /// ```
    pub fn preset(name: &str) -> Result<Self, Error> {
        built_in(name, &mut HashMap::new())
    }
}

/// A factory preset. A rack draws on some many times, so those that have been read are `known`.
fn built_in(name: &str, known: &mut HashMap<&'static str, Patch>) -> Result<Patch, Error> {
    let wanted = file_stem(name);
    if let Some(patch) = known.get(wanted.as_str()) {
        return Ok(patch.clone());
    }
    let find =
        |files: &[(&'static str, &'static str)]| files.iter().copied().find(|(name, _)| *name == wanted);
    let (name, patch) = match (find(FACTORY), find(RACKS)) {
        (Some((name, text)), _) => (name, Patch::from_toml(text)),
        (_, Some((name, text))) => {
            (name, recipe::follow(text, is_built_in, &mut |name| built_in(name, known)))
        }
        _ => return Err(unknown(name, &[])),
    };
    let patch = named(patch.map_err(|error| error.within(name))?, name);
    known.insert(name, patch.clone());
    Ok(patch)
}

fn is_built_in(name: &str) -> bool {
    let wanted = file_stem(name);
    factory_names().any(|name| name == wanted)
}

/// The patch of [`OPENING`].
pub(crate) fn opening() -> Patch {
    Patch::preset(OPENING).unwrap_or_default()
}

/// The factory presets, by name.
pub(crate) fn factory() -> Vec<Preset> {
    let known = &mut HashMap::new();
    let mut presets: Vec<_> = factory_names().filter_map(|name| Preset::factory(name, known).ok()).collect();
    presets.sort_by(|a, b| a.name.cmp(&b.name));
    presets
}

pub(crate) fn factory_names<'a>() -> impl Iterator<Item = &'a str> {
    FACTORY.iter().chain(RACKS).map(|(name, _)| *name)
}

/// A folder's presets by name, and what is wrong with the folder or with each file that does not open.
pub(crate) fn user_in(folder: &Path) -> (Vec<Preset>, Vec<Error>) {
    let (mut presets, mut errors) = (Vec::new(), Vec::new());
    for (_, path) in files_in(folder).map_err(|error| errors.push(error)).unwrap_or_default() {
        match open(&path) {
            Ok(preset) => presets.push(preset),
            Err(error) => errors.push(error),
        }
    }
    (presets, errors)
}

/// Finds a preset by its path, name or link. The user's come first, so that no new factory preset hides one.
pub(crate) fn find(wanted: &Path) -> Result<Preset, Error> {
    let name = wanted.to_string_lossy().into_owned();
    if link::is_link(&name) && !disk::is_file(wanted) {
        let patch = named(link::read(&name)?, "Linked sound");
        return Ok(Preset { name: file_stem(&patch.name), path: None, patch, warnings: Vec::new() });
    }
    let listing = user_folder().map_or(Ok(Vec::new()), |folder| files_in(&folder));
    let files = listing.as_deref().unwrap_or_default();
    if let Some((_, path)) = files.iter().find(|(known, _)| *known == name) {
        return open(path);
    }
    if is_toml(wanted) || name.contains(std::path::is_separator) {
        return open(wanted);
    }
    let plain = file_stem(&name);
    let alike = || files.iter().find(|(known, _)| file_stem(known) == plain).map(|(_, path)| path);
    if let Some(path) = file_called(files, &name).or_else(alike) {
        return open(path);
    }
    match Preset::factory(&plain, &mut HashMap::new()) {
        Ok(preset) => Ok(Preset { warnings: listing.err().into_iter().collect(), ..preset }),
        Err(_) if disk::is_file(wanted) => open(wanted),
        Err(_) => Err(unknown(&name, &listing?)),
    }
}

/// Reads a preset file. One with no name takes the file's.
pub(crate) fn open(path: &Path) -> Result<Preset, Error> {
    let mut warnings = Vec::new();
    let text = text::read_up_to(path, preset::MAX_BYTES, &mut warnings)?;
    let patch = Patch::from_toml(&text).map_err(|error| match warnings.first() {
        Some(likely_cause) => Error::new(format!("{}\n{likely_cause}", error.within(path.display()))),
        None => error.within(path.display()),
    })?;
    let tunings = patch.layers().filter_map(|layer| layer.tuning.as_ref());
    warnings.extend(tunings.flat_map(scala::doubts).map(|doubt| doubt.within(path.display())));
    Ok(Preset { patch: named(patch, &stem(path)), name: stem(path), path: Some(path.into()), warnings })
}

/// The file that holds the preset of this name, in any letter case, among those that saving it could make.
fn file_called<'a>(files: &'a [(String, PathBuf)], name: &str) -> Option<&'a PathBuf> {
    let (plain, name) = (file_stem(name), name.to_lowercase());
    let alike = files.iter().filter(|(known, _)| known.to_lowercase().starts_with(&plain));
    alike
        .map(|(_, path)| path)
        .find(|path| open(path).is_ok_and(|preset| preset.patch.name.to_lowercase() == name))
}

/// The folder of the user's presets, which need not exist yet.
pub(crate) fn user_folder() -> Result<PathBuf, Error> {
    let chosen = std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen
        .or_else(|| Some(disk::data_folder()?.join("ouro").join("presets")))
        .ok_or_else(|| Error::new(format!("there is no home folder for presets; set {FOLDER_VARIABLE}")))
}

fn files_in(folder: &Path) -> Result<Vec<(String, PathBuf)>, Error> {
    let entries = match disk::list(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound && !folder.is_symlink() => Vec::new(),
        entries => entries.map_err(|error| failure("read the folder", folder, &error))?,
    };
    // A file that cannot be looked at stays in, so that opening it says why.
    let is_preset = |path: &PathBuf| is_toml(path) && path.metadata().map_or(true, |found| found.is_file());
    let presets = entries.into_iter().filter(is_preset).map(|path| (stem(&path), path));
    let mut files: Vec<_> = presets.filter(|(name, _)| !name.starts_with('.')).collect();
    files.sort();
    Ok(files)
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn named(mut patch: Patch, name: &str) -> Patch {
    if patch.name.is_empty() {
        patch.name = name.to_owned();
    }
    patch
}

fn unknown(name: &str, user_files: &[(String, PathBuf)]) -> Error {
    let known = factory_names().chain(user_files.iter().map(|(name, _)| name.as_str()));
    let hint = suggestion(name, known);
    let hint = if hint.is_empty() { "; `ouro presets` lists them" } else { &hint };
    Error::new(format!("there is no preset `{}`{hint}", text::excerpt(name)))
}

/// A name as lower-case words joined by hyphens: safe on every file system, and never a path.
pub(crate) fn file_stem(name: &str) -> String {
    let name = name.to_lowercase().replace('#', " sharp ");
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").chars().take(60).collect();
    let is_windows_device = match stem.split_at_checked(3) {
        Some(("con" | "prn" | "aux" | "nul", "")) => true,
        Some(("com" | "lpt", number)) => number.chars().count() == 1 && number.chars().all(char::is_numeric),
        _ => false,
    };
    if is_windows_device { stem + "-preset" } else { stem.trim_end_matches('-').to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factory_preset_opens_by_its_name() {
        for name in factory_names() {
            Patch::preset(name).unwrap();
        }
        assert_eq!(opening().name, OPENING);
        assert_eq!(Patch::preset("Init"), Patch::preset("init"));
        assert!(Patch::preset("innit").unwrap_err().to_string().ends_with("did you mean `init`?"));
    }

    #[test]
    fn a_folder_or_a_file_that_does_not_open_is_told_of() {
        let home = tempfile::tempdir().unwrap();
        let fault = |folder: &Path| user_in(folder).1.first().map(ToString::to_string);
        let broken = home.path().join("broken.toml");
        disk::write(&broken, "version =").unwrap();
        assert_eq!(fault(&home.path().join("not made yet")), None);
        assert!(fault(home.path()).unwrap().contains("broken.toml: line 1"));
        assert!(fault(&broken).unwrap().starts_with("cannot read the folder"));
    }

    #[test]
    fn file_names_are_safe() {
        for (name, wanted) in [
            ("My Harp (v2)", "my-harp-v2"),
            ("../../notes", "notes"),
            ("C:\\a*b?", "c-a-b"),
            ("Drone in F#", "drone-in-f-sharp"),
            ("NUL", "nul-preset"),
            ("com1", "com1-preset"),
            ("Étude 琴", "étude-琴"),
            ("..", ""),
        ] {
            assert_eq!(file_stem(name), wanted);
        }
        assert!(file_stem(&"𠀀".repeat(500)).len() + ".toml".len() <= 255);
    }
}
