//! The preset library: those built in, and the user's folder.

#[cfg(feature = "editor")]
pub(crate) mod manage;

use std::fs;
use std::path::{Path, PathBuf};

use super::{preset, text};
use crate::error::suggestion;
use crate::{Error, Patch};

/// The sound that the plugin opens on, and that the command line plays unless told otherwise.
pub(crate) const OPENING: &str = "steel-guitar";

/// The environment variable that moves the user's folder.
pub(crate) const FOLDER_VARIABLE: &str = "OURO_PRESETS";

/// Each file in `assets/presets`, by name.
const FACTORY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

#[derive(Clone, Debug)]
pub(crate) struct Preset {
    /// The file's name without `.toml`, which is what `--preset` takes.
    pub name: String,
    /// `None` for a factory preset.
    pub path: Option<PathBuf>,
    pub patch: Patch,
}

impl Patch {
    /// A factory preset, by the name that `ouro presets` lists.
    ///
    /// ```
    /// assert!(ouro::Patch::preset("init").is_ok());
    /// ```
    pub fn preset(name: &str) -> Result<Self, Error> {
        let wanted = file_stem(name);
        let (name, text) =
            FACTORY.iter().find(|(name, _)| *name == wanted).ok_or_else(|| unknown(name, &[]))?;
        Ok(named(Self::from_toml(text).map_err(|error| error.within(name))?, name))
    }
}

/// The patch of [`OPENING`].
pub(crate) fn opening() -> Patch {
    Patch::preset(OPENING).unwrap_or_default()
}

/// The factory presets, by name.
pub(crate) fn factory() -> Vec<Preset> {
    let preset =
        |name: &str| Some(Preset { name: name.to_owned(), path: None, patch: Patch::preset(name).ok()? });
    FACTORY.iter().filter_map(|(name, _)| preset(name)).collect()
}

/// A folder's presets by name, and what is wrong with each file that does not open.
pub(crate) fn user_in(folder: &Path) -> (Vec<Preset>, Vec<Error>) {
    let (mut presets, mut errors) = (Vec::new(), Vec::new());
    for (name, path) in files_in(folder) {
        match read(&path) {
            Ok(patch) => presets.push(Preset { name, path: Some(path), patch }),
            Err(error) => errors.push(error),
        }
    }
    (presets, errors)
}

/// Finds a preset by its path or name. The user's come first, so that no new factory preset hides one.
pub(crate) fn find(wanted: &Path) -> Result<Preset, Error> {
    let name = wanted.to_string_lossy().into_owned();
    let from_file =
        |path: &Path| Ok(Preset { name: stem(path), path: Some(path.into()), patch: read(path)? });
    let files = user_folder().map(|folder| files_in(&folder)).unwrap_or_default();
    if let Some((_, path)) = files.iter().find(|(known, _)| *known == name) {
        return from_file(path);
    }
    if is_toml(wanted) || name.contains(std::path::is_separator) {
        return from_file(wanted);
    }
    let plain = file_stem(&name);
    if let Some((_, path)) = files.iter().find(|(known, _)| file_stem(known) == plain) {
        return from_file(path);
    }
    if FACTORY.iter().any(|(known, _)| *known == plain) {
        return Ok(Preset { patch: Patch::preset(&plain)?, name: plain, path: None });
    }
    if wanted.is_file() { from_file(wanted) } else { Err(unknown(&name, &files)) }
}

/// Reads a preset file. One with no name takes the file's.
pub(crate) fn read(path: &Path) -> Result<Patch, Error> {
    let text = text::read_up_to(path, preset::MAX_BYTES)?;
    Ok(named(Patch::from_toml(&text).map_err(|error| error.within(path.display()))?, &stem(path)))
}

/// Saves a patch whole at the [`path_in`] the folder for its name, which must be free unless `replace` is set.
#[cfg(any(test, feature = "editor"))]
pub(crate) fn save_in(folder: &Path, patch: &Patch, replace: bool) -> Result<PathBuf, Error> {
    let (path, text) = (path_in(folder, &patch.name)?, patch.to_toml());
    if !replace && path.exists() {
        return Err(Error::new(format!("{} already exists", path.display())));
    }
    super::check_size(text.len(), preset::MAX_BYTES).map_err(|error| error.within(path.display()))?;
    fs::create_dir_all(folder).map_err(|error| super::failure("create", folder, &error))?;
    let write = if replace { super::atomic::write } else { super::atomic::write_new };
    write(&path, text.as_bytes()).map(|()| path)
}

/// Where a preset of this name is saved.
#[cfg(any(test, feature = "editor"))]
pub(crate) fn path_in(folder: &Path, name: &str) -> Result<PathBuf, Error> {
    match file_stem(name) {
        stem if stem.is_empty() => Err(Error::new("a preset's name needs a letter or a digit")),
        stem => Ok(folder.join(stem + ".toml")),
    }
}

/// The folder of the user's presets, which need not exist yet.
pub(crate) fn user_folder() -> Result<PathBuf, Error> {
    let chosen = std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen
        .or_else(|| Some(dirs::data_dir()?.join("ouro").join("presets")))
        .ok_or_else(|| Error::new(format!("there is no home folder for presets; set {FOLDER_VARIABLE}")))
}

fn files_in(folder: &Path) -> Vec<(String, PathBuf)> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let presets = paths.filter(|path| is_toml(path) && path.is_file()).map(|path| (stem(&path), path));
    let mut files: Vec<_> = presets.filter(|(name, _)| !name.starts_with('.')).collect();
    files.sort();
    files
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
    let known = FACTORY.iter().map(|(name, _)| *name).chain(user_files.iter().map(|(name, _)| name.as_str()));
    let hint = suggestion(name, known);
    let hint = if hint.is_empty() { "; `ouro presets` lists them" } else { &hint };
    Error::new(format!("there is no preset `{}`{hint}", text::excerpt(name)))
}

/// A name as lower-case words joined by hyphens: safe on every file system, and never a path.
fn file_stem(name: &str) -> String {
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
        for (name, _) in FACTORY {
            Patch::preset(name).unwrap();
        }
        assert_eq!(opening().name, OPENING);
        assert_eq!(Patch::preset("Init"), Patch::preset("init"));
        assert!(Patch::preset("innit").unwrap_err().to_string().ends_with("did you mean `init`?"));
    }

    #[test]
    fn a_saved_preset_is_listed_and_replaced_only_on_request() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("new/presets");
        let first = Patch { name: "My Harp".into(), ..Patch::default() };
        let second = Patch { name: "my/harp".into(), ..Patch::from_program("noise") };
        assert_eq!(save_in(&folder, &first, false), Ok(folder.join("my-harp.toml")));
        assert!(save_in(&folder, &second, false).is_err());
        assert_eq!(user_in(&folder).0[0].patch, first);

        save_in(&folder, &second, true).unwrap();
        fs::write(folder.join("broken.toml"), "version =").unwrap();
        let (presets, errors) = user_in(&folder);
        assert_eq!((presets.len(), &presets[0].patch), (1, &second));
        assert!(errors[0].to_string().contains("broken.toml: line 1"));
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
