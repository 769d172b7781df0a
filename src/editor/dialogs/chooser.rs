//! Choosing a file, where the system has no dialog for it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::editor::repaint::RepaintNotifier;
use egui::{Align2, Id, Key, Rect, ScrollArea, Ui, vec2};

use super::modal::dialog;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Job;
use crate::editor::theme;
use crate::editor::widgets::{self, Icon, fitted, list_row, main_button};
use crate::system::FileRequest;

const ROW: f32 = 26.0;

struct Entry {
    name: String,
    path: PathBuf,
    is_folder: bool,
}

/// What a path turned out to be.
enum Found {
    Folder(PathBuf, Vec<Entry>),
    File(PathBuf),
    Fault(String),
}

pub enum Outcome {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

/// Remembers its folder from one use to the next.
pub struct Chooser {
    folder: PathBuf,
    typed: String,
    entries: Vec<Entry>,
    selected: Vec<PathBuf>,
    /// The name of a file that is to be written.
    name: String,
    fault: Option<String>,
    shows_all: bool,
    places: Vec<(&'static str, PathBuf)>,
    /// A disk can be slow to answer.
    looking: Job<Found>,
}

fn look(path: PathBuf) -> Found {
    if path.is_file() {
        return Found::File(path);
    }
    let listing = match fs::read_dir(&path) {
        Ok(listing) => listing,
        Err(why) => return Found::Fault(format!("Cannot open {}: {}", path.display(), why.kind())),
    };
    let entry = |entry: fs::DirEntry| {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        // Pipes and devices are left out: reading one may never end.
        let kind = path.metadata().ok().filter(|kind| kind.is_dir() || kind.is_file())?;
        Some(Entry { name, path, is_folder: kind.is_dir() })
    };
    let mut entries: Vec<_> = listing.flatten().filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Found::Folder(path, entries)
}

impl Chooser {
    pub fn new(presets: Option<&Path>, repaint: &RepaintNotifier) -> Self {
        let places = [
            ("Home", dirs::home_dir()),
            ("Desktop", dirs::desktop_dir()),
            ("Documents", dirs::document_dir()),
            ("Downloads", dirs::download_dir()),
            ("My presets", presets.map(Path::to_owned)),
            ("Computer", Some(std::path::MAIN_SEPARATOR_STR.into())),
        ];
        let places: Vec<_> = places.into_iter().filter_map(|(name, path)| Some((name, path?))).collect();
        let (typed, name, entries, selected, fault, shows_all) = Default::default();
        Self {
            folder: places[0].1.clone(),
            typed,
            name,
            entries,
            selected,
            fault,
            shows_all,
            places,
            looking: Job::new(repaint),
        }
    }

    pub fn open(&mut self, request: &FileRequest) {
        self.name = request.new_name.clone().unwrap_or_default();
        self.looking.take();
        self.visit(self.folder.clone());
    }

    fn visit(&mut self, path: PathBuf) {
        self.looking.start(move || look(path));
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.looking.is_busy()
    }

    /// Lists folders, and files that end in one of the request's extensions.
    pub fn show(&mut self, ui: &Ui, request: &FileRequest) -> Outcome {
        match self.looking.take() {
            Some(Found::File(path)) if request.new_name.is_none() => return Outcome::Chosen(vec![path]),
            Some(Found::File(path)) => self.name = path.display().to_string(),
            Some(Found::Folder(folder, entries)) => {
                self.typed = folder.display().to_string();
                (self.folder, self.entries, self.selected, self.fault) = (folder, entries, Vec::new(), None);
            }
            Some(Found::Fault(why)) => self.fault = Some(why),
            None => {}
        }
        let (mut wanted, mut chosen, mut is_cancelled) = (None, None, false);
        let is_dismissed = dialog(ui, request.title, vec2(640.0, 440.0), |ui, mut rect| {
            let mut bar = rect.cut_top(28.0, 10.0);
            if widgets::icon_button(
                ui,
                bar.cut_left(28.0, 6.0),
                Icon::Left,
                "Parent folder",
                self.folder.parent().is_some(),
            ) {
                wanted = self.folder.parent().map(Path::to_owned);
            }
            let path = widgets::text_field(ui, bar, "Path", "", &mut self.typed);
            if path.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                wanted = Some(self.folder.join(self.typed.trim()));
            }

            let mut footer = rect.cut_bottom(26.0, 10.0);
            let all = widgets::switch(
                ui,
                footer.cut_left(120.0, 10.0),
                "All files",
                "All files",
                self.shows_all,
                theme::GOLD,
            );
            self.shows_all ^= all.clicked();
            if request.new_name.is_some() {
                widgets::text_field(
                    ui,
                    rect.cut_bottom(28.0, 10.0),
                    "File name",
                    "File name",
                    &mut self.name,
                );
            }
            let buttons = &mut layout::row_from_right(ui, footer);
            let (text, files) = self.choice(request);
            if buttons.add_enabled(!files.is_empty(), main_button(text)).clicked() {
                chosen = Some(files);
            }
            is_cancelled = buttons.button("Cancel").clicked();
            if let Some(fault) = &self.fault {
                buttons.add(egui::Label::new(egui::RichText::new(fault).color(theme::ALARM)).truncate());
            }

            let mut places = rect.cut_left(120.0, 10.0);
            for (name, path) in &self.places {
                let row = places.cut_top(ROW, 2.0);
                if list_row(ui, row, Id::unique(("place", name)), name, *path == self.folder, theme::GOLD)
                    .clicked()
                {
                    wanted = Some(path.clone());
                }
                fitted(
                    ui.painter(),
                    row.shrink2(vec2(9.0, 0.0)),
                    Align2::LEFT_CENTER,
                    name,
                    theme::text(12.5),
                    theme::TEXT,
                );
            }
            wanted = self.listing(ui, rect, request).or(wanted.take());
        });
        if let Some(path) = wanted {
            self.visit(path);
        }
        chosen.map_or(
            if is_cancelled || is_dismissed { Outcome::Cancelled } else { Outcome::Undecided },
            Outcome::Chosen,
        )
    }

    /// The main button's text, and the files that it stands for.
    fn choice(&self, request: &FileRequest) -> (&'static str, Vec<PathBuf>) {
        let mut path = self.folder.join(self.name.trim());
        if path.extension().is_none() {
            path.set_extension(request.extensions[0]);
        }
        match request.new_name {
            None => ("Open", self.selected.clone()),
            Some(_) if self.name.trim().is_empty() => ("Write", Vec::new()),
            Some(_) => (if path.exists() { "Replace" } else { "Write" }, vec![path]),
        }
    }

    /// Returns a folder that was clicked, or a file that was double-clicked.
    fn listing(&mut self, ui: &mut Ui, rect: Rect, request: &FileRequest) -> Option<PathBuf> {
        let extensions = request.extensions;
        let fits = |entry: &Entry| {
            let extension = entry.path.extension().unwrap_or_default();
            entry.is_folder || extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
        };
        let shown: Vec<_> = self
            .entries
            .iter()
            .filter(|entry| self.shows_all || fits(entry) && !entry.name.starts_with('.'))
            .collect();
        ui.painter().rect_filled(rect, 5, theme::WELL);
        if shown.is_empty() {
            let text = format!("No .{} files here", extensions.join(" or ."));
            fitted(ui.painter(), rect, Align2::CENTER_CENTER, &text, theme::text(12.5), theme::FAINT);
        }
        let mut wanted = None;
        let ui = &mut layout::column(ui, rect.shrink(4.0));
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false).show_rows(
            ui,
            ROW,
            shown.len(),
            |ui, rows| {
                for entry in &shown[rows] {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW));
                    let is_selected = self.selected.contains(&entry.path);
                    let response =
                        list_row(ui, row, Id::unique(&entry.path), &entry.name, is_selected, theme::GOLD);
                    let mut inside = row.shrink2(vec2(8.0, 0.0));
                    let (icon, colour) = if entry.is_folder {
                        (Icon::Folder, theme::GOLD)
                    } else {
                        (Icon::File, theme::MUTED)
                    };
                    icon.paint(ui.painter(), inside.cut_left(14.0, 8.0).center(), colour);
                    fitted(
                        ui.painter(),
                        inside,
                        Align2::LEFT_CENTER,
                        &entry.name,
                        theme::text(12.5),
                        theme::TEXT,
                    );
                    // The second click of a double click must not enter whatever the first one revealed.
                    if entry.is_folder && response.clicked() && !response.double_clicked()
                        || is_selected && response.double_clicked()
                    {
                        wanted = Some(entry.path.clone());
                    } else if response.clicked() && !entry.is_folder {
                        let adds = request.takes_several && ui.input(|input| input.modifiers.any());
                        self.selected.retain(|path| adds && *path != entry.path);
                        self.selected.extend((!adds || !is_selected).then(|| entry.path.clone()));
                        self.name.clone_from(&entry.name);
                    }
                }
            },
        );
        wanted
    }
}
