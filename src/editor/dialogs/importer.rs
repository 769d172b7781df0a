//! Getting a text into the patch without typing, which some hosts do not let through.

use std::path::Path;

use copypasta::{ClipboardContext, ClipboardProvider};
use egui::Ui;
use egui_baseview::RepaintNotifier;

use super::chooser::{Chooser, Outcome};
use crate::editor::model::{Job, Library, Session};
use crate::engine::{CurveSlot, Tuning};
use crate::files::{presets, scala, text};
use crate::lang::syntax::MAX_LENGTH;
use crate::{Error, Patch};

#[derive(Clone, Copy)]
pub enum Purpose {
    Curve(CurveSlot),
    Program,
    Scale,
    KeyMap,
    Preset,
}

enum Import {
    /// For a curve, or else the program.
    Text(Option<CurveSlot>, String),
    Tuning(Box<Tuning>),
    Preset(Box<Patch>),
}

pub struct Importer {
    /// Reads the system's clipboard, which can keep its reader waiting.
    pub clipboard: fn() -> Option<String>,
    chooser: Chooser,
    choosing: Option<Purpose>,
    reading: Job<Result<Import, Error>>,
}

impl Importer {
    pub fn new(presets: Option<&Path>, repaint: &RepaintNotifier) -> Self {
        Self {
            clipboard: || ClipboardContext::new().ok()?.get_contents().ok(),
            chooser: Chooser::new(presets, repaint),
            choosing: None,
            reading: Job::new(repaint),
        }
    }

    pub fn is_open(&self) -> bool {
        self.choosing.is_some()
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.reading.is_busy() || self.is_open() && self.chooser.is_busy()
    }

    pub fn browse(&mut self, purpose: Purpose) {
        self.choosing = Some(purpose);
        self.chooser.open();
    }

    /// Open and Paste, for a toolbar that runs from right to left.
    pub fn buttons(&mut self, ui: &mut Ui, purpose: Purpose) {
        if ui.button("Open…").on_hover_text("Replaces the text with a file's.").clicked() {
            self.browse(purpose);
        }
        if ui.button("Paste").on_hover_text("Replaces the text with the clipboard's.").clicked() {
            let clipboard = self.clipboard;
            self.reading.start(move || {
                let pasted = text::decode(clipboard().unwrap_or_default().as_bytes())?;
                formula(purpose, &pasted).map_err(|error| error.within("The clipboard"))
            });
        }
    }

    pub fn show(&mut self, ui: &Ui, session: &mut Session, library: &Library) {
        match self.reading.take() {
            Some(Ok(Import::Text(Some(slot), text))) => {
                _ = session.edit(None, |patch| patch.curves[slot.index()] = text)
            }
            Some(Ok(Import::Text(None, text))) => _ = session.edit(None, |patch| patch.program = text),
            Some(Ok(Import::Tuning(tuning))) => _ = session.edit(None, |patch| patch.tuning = Some(*tuning)),
            Some(Ok(Import::Preset(patch))) => library.adopt(session, *patch),
            Some(Err(why)) => session.warn(why),
            None => {}
        }
        let Some(purpose) = self.choosing else { return };
        let (title, extensions): (_, &[&str]) = match purpose {
            Purpose::Curve(_) => ("Open a formula", &["ouro", "txt"]),
            Purpose::Program => ("Open a program", &["ouro", "txt"]),
            Purpose::Scale => ("Load a Scala scale", &["scl"]),
            Purpose::KeyMap => ("Load a Scala key map", &["kbm"]),
            Purpose::Preset => ("Open a preset", &["toml"]),
        };
        match self.chooser.show(ui, title, extensions) {
            Outcome::Undecided => return,
            Outcome::Cancelled => {}
            Outcome::Chosen(path) => {
                let tuning = session.patch().tuning.clone();
                self.reading.start(move || read(purpose, &path, tuning.as_ref()));
            }
        }
        self.choosing = None;
        ui.ctx().request_repaint();
    }
}

fn read(purpose: Purpose, path: &Path, tuning: Option<&Tuning>) -> Result<Import, Error> {
    Ok(match purpose {
        Purpose::Scale => Import::Tuning(scala::read(Some(path), None, tuning)?.into()),
        Purpose::KeyMap => Import::Tuning(scala::read(None, Some(path), tuning)?.into()),
        Purpose::Preset => Import::Preset(presets::read(path)?.into()),
        _ => formula(purpose, &text::read(path)?).map_err(|error| error.within(path.display()))?,
    })
}

fn formula(purpose: Purpose, text: &str) -> Result<Import, Error> {
    match purpose {
        _ if text.trim().is_empty() => Err(Error::new("there is no text in it")),
        _ if text.len() > MAX_LENGTH => {
            Err(Error::new(format!("the text is longer than the limit of {MAX_LENGTH} bytes")))
        }
        Purpose::Curve(slot) => Ok(Import::Text(Some(slot), text.trim().to_owned())),
        _ => Ok(Import::Text(None, text.to_owned())),
    }
}
