//! Asking for files, and getting a text into the patch without typing, which some hosts do not let through.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::Ui;

use super::chooser::{Chooser, Outcome};
use super::purpose::Purpose;
use crate::Error;
use crate::editor::model::{Job, Session};
use crate::editor::repaint::RepaintNotifier;
use crate::engine::{CurveSlot, Tuning};
use crate::files::set_list::SetList;
use crate::files::{link, scala, text};
use crate::lang::syntax::MAX_LENGTH;
use crate::system::desktop::{self, Clipboard};
use crate::system::dialog::{self, Dialog};
use crate::system::{FileRequest, Running};

enum Import {
    /// For a curve, or else the program.
    Text(Option<CurveSlot>, String),
    Tuning(Box<Tuning>),
    SetList(SetList),
}

pub struct Importer {
    pub clipboard: Clipboard,
    /// Where the system has no dialog, the window's own chooser stands in.
    pub dialog: Option<Dialog>,
    chooser: Chooser,
    choosing: Option<(Purpose, FileRequest)>,
    /// Set while the system's dialog is open.
    answer: Option<Running<Option<Vec<PathBuf>>>>,
    unread: VecDeque<(Purpose, PathBuf)>,
    /// Gives the warnings too.
    reading: Job<(Result<Import, Error>, Vec<Error>)>,
    /// What the clipboard is being read for.
    pasting: (Purpose, Job<Result<String, Error>>),
    /// A link that has been pasted, until it is opened.
    pub link: Option<String>,
    repaint: RepaintNotifier,
}

impl Importer {
    pub fn new(presets: Option<&Path>, repaint: &RepaintNotifier) -> Self {
        Self {
            clipboard: desktop::CLIPBOARD,
            dialog: dialog::find(),
            chooser: Chooser::new(presets, repaint),
            choosing: None,
            answer: None,
            unread: VecDeque::new(),
            reading: Job::new(repaint),
            pasting: (Purpose::Program, Job::new(repaint)),
            link: None,
            repaint: repaint.clone(),
        }
    }

    /// Whether the window's own chooser covers the page.
    pub fn is_open(&self) -> bool {
        self.choosing.is_some() && self.answer.is_none()
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.reading.is_busy()
            || self.pasting.1.is_busy()
            || self.answer.is_some()
            || self.is_open() && self.chooser.is_busy()
    }

    pub fn browse(&mut self, purpose: Purpose) {
        self.ask(purpose, purpose.request(""));
    }

    /// Asks where to write the sound of this name.
    pub fn export(&mut self, name: &str) {
        self.ask(Purpose::Export, Purpose::Export.request(name));
    }

    fn ask(&mut self, purpose: Purpose, request: FileRequest) {
        if self.answer.is_some() {
            return;
        }
        let repaint = self.repaint.clone();
        match self.dialog {
            Some(dialog) => {
                self.answer = Some(dialog::open(dialog, request.clone(), move || repaint.request_repaint()))
            }
            None => self.chooser.open(&request),
        }
        self.choosing = Some((purpose, request));
    }

    /// Has texts, tunings or set lists read, in turn.
    pub fn read(&mut self, purpose: Purpose, paths: Vec<PathBuf>) {
        self.unread.extend(paths.into_iter().map(|path| (purpose, path)));
    }

    pub fn start_work(&mut self, session: &Session) {
        if !self.reading.is_busy()
            && let Some((purpose, path)) = self.unread.pop_front()
        {
            let tuning = session.patch().tuning.clone();
            self.reading.start(move || {
                let mut warnings = Vec::new();
                (read(purpose, &path, tuning.as_ref(), &mut warnings), warnings)
            });
        }
    }

    /// Open and Paste, for a toolbar that runs from right to left.
    pub fn buttons(&mut self, ui: &mut Ui, purpose: Purpose) {
        if ui.button("Open…").on_hover_text("Replaces the text with a file's.").clicked() {
            self.browse(purpose);
        }
        if ui.button("Paste").on_hover_text("Replaces the text with the clipboard's.").clicked() {
            self.paste(purpose);
        }
    }

    /// Reads the clipboard for a text or, as a [`Purpose::Preset`], for a link. A link opens wherever it is pasted.
    pub fn paste(&mut self, purpose: Purpose) {
        self.pasting.0 = purpose;
        self.pasting.1.start_with(|done| desktop::paste(self.clipboard, done));
    }

    fn take_pasted(&mut self) -> Option<Result<Import, Error>> {
        let (purpose, pasted) = (self.pasting.0, self.pasting.1.take()?);
        let import = match pasted.and_then(|pasted| text::decode(pasted.as_bytes())) {
            Ok((text, _)) if purpose == Purpose::Preset || link::is_link(&text) => {
                self.link = Some(text);
                self.repaint.request_repaint();
                return None;
            }
            decoded => decoded.and_then(|(text, _)| formula(purpose, &text)),
        };
        Some(import.map_err(|error| error.within("The clipboard")))
    }

    /// Returns the files that have just been chosen.
    pub fn show(&mut self, ui: &Ui, session: &mut Session) -> Option<(Purpose, Vec<PathBuf>)> {
        let (import, warnings) = self.reading.take().unzip();
        warnings.into_iter().flatten().for_each(|warning| session.warn(warning));
        match import.or_else(|| self.take_pasted()) {
            Some(Ok(Import::Text(Some(slot), text))) => {
                _ = session.edit(None, |patch| patch.curves[slot.index()] = text)
            }
            Some(Ok(Import::Text(None, text))) => {
                // Its knobs stand at their starts.
                let mut patch = session.patch().clone();
                patch.set_program(&text);
                let travels: Vec<_> = patch.knobs().map(|(param, _)| (param, patch.values[param])).collect();
                session.set_and_edit(&travels, |patch| patch.program = text);
            }
            Some(Ok(Import::Tuning(tuning))) => _ = session.edit(None, |patch| patch.tuning = Some(*tuning)),
            Some(Ok(Import::SetList(list))) => {
                session.inform(format!(
                    "The set list has {} sounds. Undo brings back the last one.",
                    list.sounds.len()
                ));
                session.edit_set_list(|current| *current = list);
            }
            Some(Err(why)) => session.warn(why),
            None => {}
        }
        let (purpose, request) = self.choosing.clone()?;
        let chosen = match self.answer.as_mut().map(Running::poll) {
            Some(Poll::Pending) => return None,
            Some(Poll::Ready(Some(Some(paths)))) => paths,
            Some(_) => {
                (self.answer, self.dialog) = (None, None);
                self.chooser.open(&request);
                return None;
            }
            None => match self.chooser.show(ui, &request) {
                Outcome::Undecided => return None,
                Outcome::Cancelled => Vec::new(),
                Outcome::Chosen(paths) => paths,
            },
        };
        (self.choosing, self.answer) = (None, None);
        ui.ctx().request_repaint();
        (!chosen.is_empty()).then_some((purpose, chosen))
    }
}

fn read(
    purpose: Purpose,
    path: &Path,
    tuning: Option<&Tuning>,
    warnings: &mut Vec<Error>,
) -> Result<Import, Error> {
    Ok(match purpose {
        Purpose::Scale => Import::Tuning(scala::read(Some(path), None, tuning, warnings)?.into()),
        Purpose::SetList => Import::SetList(SetList::open(path, warnings)?),
        Purpose::KeyMap => Import::Tuning(scala::read(None, Some(path), tuning, warnings)?.into()),
        _ => formula(purpose, &text::read(path, warnings)?).map_err(|error| error.within(path.display()))?,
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
