//! What the user does to presets, and how each outcome is told.

use std::path::{Path, PathBuf};

use super::{Library, Outcome};
use crate::editor::model::session::Session;
use crate::editor::words;
use crate::files::catalog::{self, Preset, manage};
use crate::files::link;
use crate::files::set_list::SetList;
use crate::files::text::excerpt;
use crate::system::{atomic, desktop, disk};
use crate::{Error, Patch};

impl Library {
    pub fn is_taken(&self, name: &str) -> bool {
        self.folder.as_ref().is_ok_and(|folder| manage::is_taken(folder, name))
    }

    /// Does something in the folder, and has it read again.
    fn change<T>(&mut self, change: impl FnOnce(&Path) -> Result<T, Error>) -> Result<T, Error> {
        self.rescan();
        change(&self.folder.clone()?)
    }

    pub fn save(&mut self, patch: &Patch, replace: bool) -> Result<PathBuf, Error> {
        let path = self.change(|folder| manage::save(folder, patch, replace))?;
        Ok(self.loaded_from.insert(path).clone())
    }

    /// Saves under a number if the name is taken, and changes the patch's name to match.
    pub fn save_beside(&mut self, patch: &mut Patch) -> Result<PathBuf, Error> {
        let saved = self.change(|folder| manage::save_beside(folder, patch))?;
        (*patch, self.loaded_from) = (saved.patch, saved.path.clone());
        Ok(saved.path.unwrap_or_default())
    }

    pub fn rename(&mut self, file: &Path, name: &str) -> Result<(), Error> {
        self.loaded_from = Some(self.change(|folder| manage::rename(folder, file, name))?);
        Ok(())
    }

    pub fn delete(&mut self, session: &mut Session, file: &Path) {
        let message = format!("“{}” is in the trash, under Categories.", words::patch_name(session.patch()));
        session.report(self.change(|folder| manage::delete(folder, file)).map(|()| message));
    }

    pub fn restore(&mut self, session: &mut Session, index: usize) {
        let Some(Preset { path: Some(file), patch, .. }) = self.trash.get(index).cloned() else { return };
        let message = format!("“{}” is back in My presets.", words::patch_name(&patch));
        session.report(self.change(|folder| manage::restore(folder, &file)).map(|_| message));
    }

    pub fn empty_trash(&mut self, session: &mut Session) {
        session.report(self.change(manage::empty_trash).map(|()| "The trash is empty.".to_owned()));
    }

    /// The link to the sound that is playing, or else a warning.
    pub fn link(&self, session: &mut Session) -> Option<String> {
        link::write(session.rack(), &self.site)
            .map_err(|why| session.warn(words::capitalised(&why.to_string())))
            .ok()
    }

    /// Says whether it opened.
    pub fn open_link(&mut self, session: &mut Session, text: &str) -> bool {
        let read = link::read(text).map_err(|why| session.warn(words::capitalised(&why.to_string())));
        let Ok(patch) = read else { return false };
        self.adopt(session, patch);
        let name = excerpt(&words::patch_name(session.rack()));
        session.inform(format!("“{name}” came from a link."));
        true
    }

    pub fn is_favourite(&self, preset: &Preset) -> bool {
        self.favourites.contains(&preset.mark())
    }

    /// Makes a preset a favourite, or one no longer.
    pub fn mark(&mut self, session: &mut Session, index: usize) {
        let mark = self.presets[index].mark();
        let is_favourite = !self.favourites.contains(&mark);
        match self.change(|folder| manage::set_favourite(folder, &mark, is_favourite)) {
            Ok(()) if is_favourite => _ = self.favourites.insert(mark),
            Ok(()) => _ = self.favourites.remove(&mark),
            Err(why) => session.warn(why),
        }
    }

    pub fn mark_current(&mut self, session: &mut Session) {
        match self.origin(session.rack()) {
            Some(index) => self.mark(session, index),
            None => session.inform("Save this sound first, and it can be a favourite."),
        }
    }

    fn queue(&mut self, task: impl FnOnce() -> Outcome + Send + 'static) {
        self.tasks.push_back(Box::new(task));
    }

    /// Copies the files that open into the folder, and loads the last of them.
    pub fn import(&mut self, files: Vec<PathBuf>) {
        let folder = self.folder.clone();
        self.queue(move || {
            let (mut imported, mut faults) = (Vec::new(), Vec::new());
            for file in &files {
                match folder.clone().and_then(|folder| manage::import(&folder, file)) {
                    Ok(preset) => imported.push(preset),
                    Err(why) => faults.push(why),
                }
            }
            let message = match (&imported[..], faults.first()) {
                (_, Some(why)) if files.len() == 1 => Err(why.clone()),
                (_, Some(why)) => {
                    Err(Error::new(format!("Imported {} of {} files. {why}", imported.len(), files.len())))
                }
                ([.., last], None) if !last.warnings.is_empty() => Err(last.warnings[0].clone()),
                ([only], None) => Ok(format!("“{}” is in My presets.", words::patch_name(&only.patch))),
                (all, None) => Ok(format!("{} presets are in My presets.", all.len())),
            };
            // A sound that cannot be kept can still be played.
            let unkept =
                || Some(Preset { name: String::new(), path: None, ..catalog::open(files.last()?).ok()? });
            (imported.pop().or_else(unkept), message)
        });
    }

    pub fn export(&mut self, patch: &Patch, path: PathBuf) {
        let patch = patch.clone();
        self.queue(move || {
            (None, manage::export(&path, &patch).map(|()| format!("Exported as {}", path.display())))
        });
    }

    pub fn export_set_list(&mut self, list: SetList, path: PathBuf) {
        self.queue(move || {
            (
                None,
                atomic::write(&path, list.to_toml().as_bytes())
                    .map(|()| format!("Exported as {}", path.display())),
            )
        });
    }

    /// Opens a folder in the system's file manager, and makes it first if need be.
    pub fn show_folder(&mut self, folder: PathBuf) {
        let opener = self.opener;
        self.queue(move || {
            // If it cannot be made, opening it says so.
            let _ = disk::create_dir_all(&folder);
            (None, opener(&folder).map(|()| format!("Opening {}", folder.display())))
        });
    }

    pub fn open_manual(&mut self) {
        let opener = self.opener;
        self.queue(move || {
            (
                None,
                desktop::manual()
                    .and_then(|page| opener(&page).map(|()| format!("Opening {}", page.display()))),
            )
        });
    }
}
