//! Match: recordings in, an instrument out, and the two side by side.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::editor::repaint::RepaintNotifier;
use crate::files::portable::Portable;
use crate::system::disk;
use egui::{
    Align2, Button, Color32, ColorImage, Id, Pos2, ProgressBar, Rect, RichText, Role, ScrollArea, Sense,
    Stroke, TextureHandle, TextureOptions, Ui, WidgetInfo, pos2, vec2,
};

use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Exhibit, Library, Matching, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::units;
use crate::editor::widgets::{self, Panel, fitted, list_row};
use crate::matching::{self, Comparison, Outcome, POOR, Request, Spectrogram};

const COLOUR: Color32 = theme::CORAL;
const SIDES: [&str; 2] = ["Recording", "Model"];

const INVITATION: &str = "Drop recordings of single notes here";
const ADVICE: [&str; 3] = [
    "A guitar, a voice or a wine glass: an audio file, a voice memo, or a folder of them.",
    "One note will do. Notes across the range do better, and soft and loud ones teach it velocity.",
    "The result replaces the sound, and undo brings the old one back.",
];

pub struct Matcher {
    matching: Matching,
    /// What was last dropped or opened, and whether it has yet to be started on.
    files: Vec<PathBuf>,
    is_due: bool,
    keys: String,
    keeps_sound: bool,
    is_drum: bool,
    /// With the exhibit and the window's context that they were made for.
    textures: Option<(Arc<Exhibit>, egui::Context, [TextureHandle; 2])>,
}

impl Matcher {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        let (files, is_due, keys, keeps_sound, is_drum, textures) = Default::default();
        Self { matching: Matching::new(repaint), files, is_due, keys, keeps_sound, is_drum, textures }
    }

    /// Matches these, in place of any before. The keys that were typed belonged to those.
    pub fn add_files(&mut self, files: Vec<PathBuf>) {
        if !files.is_empty() {
            (self.files, self.is_due) = (files, true);
            self.keys.clear();
        }
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.is_due || self.matching.is_busy()
    }

    /// For every frame, on any page.
    pub fn poll(&mut self, session: &mut Session, library: &Library) {
        if std::mem::take(&mut self.is_due) {
            self.start(session);
        }
        if let Some(patch) = self.matching.poll(session.shared.sample_rate()) {
            library.adopt_as_layer(session, patch);
            session.inform("Matched. Play it, and save it to keep it; undo brings the old sound back.");
        }
    }

    fn start(&mut self, session: &mut Session) {
        let typed = self.keys.split([',', ' ']).filter(|key| !key.is_empty());
        let keys = match typed.map(|key| matching::parse_key(key).ok_or(key)).collect() {
            Ok(keys) => keys,
            Err(key) => {
                return session.warn(format!("“{key}” is not a key. Type one such as A3, F#2 or 57."));
            }
        };
        let from = self.keeps_sound.then(|| Portable(session.patch().clone()));
        self.matching.start(Request {
            files: self.files.clone(),
            keys,
            from,
            is_drum: self.is_drum,
            seed: 0,
            name: name_for(&self.files),
        });
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        _: &Library,
        importer: &mut Importer,
        mut rect: Rect,
    ) {
        let mut side = rect.cut_left((0.28 * rect.width()).min(360.0), GAP);
        self.controls(ui, importer, side.cut_top(206.0, GAP));
        let outcome = self.matching.outcome.clone();
        self.notes(ui, outcome.as_deref(), side);
        self.status(ui, outcome.as_deref(), rect.cut_bottom(84.0, GAP));
        if outcome.is_some() {
            self.comparison(ui, session, rect)
        } else {
            invitation(ui, rect)
        }
        if self.is_due || self.matching.is_busy() {
            ui.ctx().request_repaint_after(Duration::from_millis(100));
        }
    }

    fn controls(&mut self, ui: &mut Ui, importer: &mut Importer, rect: Rect) {
        let Panel { header, mut body, .. } =
            Panel::new(ui, rect, "Recordings", COLOUR, !self.files.is_empty());
        if layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0))).button("Open recordings…").clicked() {
            importer.browse(Purpose::Recordings);
        }
        let names = self.files.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        let names =
            if self.files.is_empty() { "None yet".into() } else { names.collect::<Vec<_>>().join(", ") };
        fitted(
            ui.painter(),
            body.cut_top(22.0, 6.0),
            Align2::LEFT_CENTER,
            &names,
            theme::text(12.0),
            theme::MUTED,
        );

        let mut row = body.cut_top(26.0, 8.0);
        fitted(
            ui.painter(),
            row.cut_left(36.0, 4.0),
            Align2::LEFT_CENTER,
            "Keys",
            theme::text(12.0),
            theme::MUTED,
        );
        widgets::text_field(ui, row, "Keys", "by ear, or as in E2 A2 D3", &mut self.keys).on_hover_text(
            "If a key was misheard: one for all the notes, or one for each as they were recorded.",
        );
        let keep = "Start from the present sound";
        if widgets::switch(ui, body.cut_top(24.0, 4.0), keep, keep, self.keeps_sound, COLOUR)
            .on_hover_text("Refines the sound that is loaded, with its exciter and parts, and does not choose them by ear.")
            .clicked()
        {
            self.keeps_sound ^= true;
        }
        let drum = "Match as a drum";
        if widgets::switch(ui, body.cut_top(24.0, 8.0), drum, drum, self.is_drum, COLOUR)
            .on_hover_text("Takes the sounds for hits of one drum, with or without a pitch, and puts it on C4 or on the key that is typed.")
            .clicked()
        {
            self.is_drum ^= true;
        }
        let again = Button::new("Match again").min_size(vec2(body.width(), 28.0));
        self.is_due |=
            layout::row(ui, body.cut_top(28.0, 0.0)).add_enabled(!self.files.is_empty(), again).clicked();
    }

    fn notes(&mut self, ui: &mut Ui, outcome: Option<&Outcome>, rect: Rect) {
        let Panel { header, body, .. } = Panel::new(ui, rect, "Notes", COLOUR, outcome.is_some());
        let Some(outcome) = outcome else { return };
        fitted(
            ui.painter(),
            header,
            Align2::RIGHT_CENTER,
            "distance: first guess, result ",
            theme::text(11.0),
            theme::FAINT,
        );
        ScrollArea::vertical().id_salt("notes").auto_shrink(false).show(
            &mut layout::column(ui, body),
            |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                for (index, note) in outcome.notes.iter().enumerate() {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), 25.0));
                    if note_row(ui, row, note, index, index == self.matching.chosen) {
                        self.matching.chosen = index;
                        ui.ctx().request_repaint();
                    }
                }
            },
        );
    }

    /// The progress, or else how it went.
    fn status(&mut self, ui: &mut Ui, outcome: Option<&Outcome>, rect: Rect) {
        widgets::card(ui, rect);
        let mut rect = rect.shrink2(vec2(14.0, 10.0));
        if let Some(share) = self.matching.progress() {
            let cancel = rect.cut_right(80.0, 14.0);
            if layout::row(ui, cancel).add_sized([80.0, 28.0], Button::new("Cancel")).clicked() {
                self.matching.cancel();
            }
            let [words, bar] = rect.rows([1.0; 2], 0.0);
            layout::row(ui, words).label(format!("Matching… {:.0}%", 100.0 * share));
            layout::row(ui, bar).add(ProgressBar::new(share).desired_height(8.0).fill(COLOUR));
            return;
        }
        ScrollArea::vertical().id_salt("status").auto_shrink(false).show(
            &mut layout::column(ui, rect),
            |ui| {
                let mut say = |text: &str, colour| ui.label(RichText::new(format!("{text}.")).color(colour));
                match (&self.matching.fault, outcome) {
                    (Some(fault), _) => _ = say(&format!("The sound was not changed: {fault}"), theme::ALARM),
                    (None, Some(outcome)) => {
                        say(&format!("Matched as {}", outcome.summary()), theme::TEXT);
                        outcome
                            .warnings
                            .iter()
                            .for_each(|warning| _ = say(&format!("Note: {warning}"), theme::GOLD));
                    }
                    (None, None) => {
                        _ = say(
                            "Record each note alone, and let it ring for two seconds or more",
                            theme::FAINT,
                        )
                    }
                }
            },
        );
    }

    fn comparison(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let playhead = self.matching.playhead(session.live.now);
        let exhibit = self.matching.exhibit().cloned();
        for (side, rect) in rect.columns([1.0; 2], GAP).into_iter().enumerate() {
            let Panel { header, body, .. } = Panel::new(ui, rect, SIDES[side], COLOUR, true);
            ui.painter().rect_filled(body, 0, theme::WELL);
            let Some(exhibit) = &exhibit else { continue };
            let texture = self.textures(ui, exhibit)[side].id();
            ui.painter().image(texture, body, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
            axes(ui, body, &exhibit.pictures[side]);
            let name = format!("Spectrogram of the {}", SIDES[side].to_lowercase());
            let picture = ui.interact(body, Id::unique(&name), Sense::CLICK);
            picture.widget_info(|| WidgetInfo::labeled(Role::Image, true, &name));

            let toolbar = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
            let heard = playhead.filter(|&(sound, _)| sound == side).map(|(_, share)| share);
            let button =
                if heard.is_some() { "Stop".into() } else { format!("Play {}", SIDES[side].to_lowercase()) };
            if toolbar.button(button).clicked() || picture.clicked() {
                self.matching.play(session, if heard.is_some() { &[] } else { &[0, 1][side..=side] });
            }
            if side == 0
                && toolbar.button("Play both").on_hover_text("The recording, and then the model.").clicked()
            {
                self.matching.play(session, &[0, 1]);
            }
            if let Some(share) = heard {
                ui.painter().vline(
                    body.left() + share * body.width(),
                    body.y_range(),
                    Stroke::new(1.5, theme::TEXT),
                );
            }
        }
        if self.matching.playhead(session.live.now).is_some() {
            ui.ctx().request_repaint();
        }
    }

    fn textures(&mut self, ui: &Ui, exhibit: &Arc<Exhibit>) -> &[TextureHandle; 2] {
        self.textures.take_if(|(shown, context, _)| !Arc::ptr_eq(shown, exhibit) || context != ui.ctx());
        let load = |picture: &Spectrogram| {
            let image = ColorImage::from_rgb(picture.size, picture.pixels.as_flattened());
            ui.ctx().load_texture("spectrogram", image, TextureOptions::LINEAR)
        };
        &self
            .textures
            .get_or_insert_with(|| (exhibit.clone(), ui.ctx().clone(), exhibit.pictures.each_ref().map(load)))
            .2
    }
}

fn invitation(ui: &mut Ui, rect: Rect) {
    widgets::card(ui, rect);
    let mut text = Rect::from_center_size(rect.center(), vec2(rect.width() - 40.0, 110.0));
    fitted(
        ui.painter(),
        text.cut_top(30.0, 12.0),
        Align2::CENTER_CENTER,
        INVITATION,
        theme::bold(18.0),
        theme::TEXT,
    );
    for line in ADVICE {
        fitted(
            ui.painter(),
            text.cut_top(22.0, 0.0),
            Align2::CENTER_CENTER,
            line,
            theme::text(12.5),
            theme::MUTED,
        );
    }
}

/// Says whether it was clicked.
fn note_row(ui: &Ui, rect: Rect, note: &Comparison, index: usize, is_chosen: bool) -> bool {
    let (key, velocity) = (units::key_name(note.take.key.into()), format!("velocity {}", note.take.velocity));
    let spoken = format!("{key}, {velocity}: {:.1} dB", note.after);
    let response = list_row(ui, rect, Id::unique(("matched note", index)), &spoken, is_chosen, COLOUR);
    let mut rect = rect.shrink2(vec2(8.0, 0.0));
    let write =
        |rect, align, text: &str, font, colour| _ = fitted(ui.painter(), rect, align, text, font, colour);
    let verdict = if note.after > POOR { theme::ALARM } else { theme::TEXT };
    write(rect.cut_left(42.0, 0.0), Align2::LEFT_CENTER, &key, theme::bold(12.5), theme::TEXT);
    write(
        rect.cut_right(58.0, 0.0),
        Align2::RIGHT_CENTER,
        &format!("{:.1} dB", note.after),
        theme::text(12.0),
        verdict,
    );
    write(
        rect.cut_right(40.0, 0.0),
        Align2::RIGHT_CENTER,
        &format!("{:.1}", note.before),
        theme::text(12.0),
        theme::FAINT,
    );
    write(rect, Align2::LEFT_CENTER, &velocity, theme::text(12.0), theme::MUTED);
    response.on_hover_text(measurements(note)).clicked()
}

fn measurements(Comparison { take, origin, .. }: &Comparison) -> String {
    let lines = [
        Some(format!("{}, at {:.1} s", origin.name, origin.seconds)),
        Some(format!("Attack: {:.0} ms", 1000.0 * take.attack)),
        Some(format!("Noise between the partials: {:.0} dB", take.noise_db).replace('-', "−")),
        (take.stiffness > 1e-6).then(|| format!("Stiffness: {:.6}", take.stiffness)),
        take.position.map(|position| format!("Pluck point: {position:.2}")),
        take.vibrato.map(|vibrato| format!("Vibrato: {:.0} cents at {:.1} Hz", vibrato.cents, vibrato.hertz)),
    ];
    lines.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn axes(ui: &Ui, rect: Rect, picture: &Spectrogram) {
    let label = |place: Pos2, align: Align2, text: String| {
        let text = ui.painter().layout_no_wrap(text, theme::text(10.5), theme::SILVER);
        let rect = align.anchor_size(place, text.size());
        ui.painter().rect_filled(rect.expand2(vec2(3.0, 0.0)), 3, Color32::from_black_alpha(130));
        ui.painter().galley(rect.min, text, theme::SILVER);
    };
    for (hertz, mark) in Spectrogram::MARKS {
        let place = pos2(rect.right() - 5.0, rect.top() + Spectrogram::depth_of(hertz) * rect.height());
        label(place, Align2::RIGHT_CENTER, format!("{mark} Hz").replace("k Hz", " kHz"));
    }
    for time in picture.times() {
        let place = pos2(rect.left() + time / picture.seconds * rect.width(), rect.bottom() - 2.0);
        label(place, Align2::CENTER_BOTTOM, format!("{time:.1} s"));
    }
}

/// What to call a match: after its one file, or else after the folder, unless that says nothing of the sound.
/// A name such as `63` or `C#4_v90` only says which note was recorded.
fn name_for(files: &[PathBuf]) -> String {
    let usual = [
        dirs::home_dir(),
        dirs::download_dir(),
        dirs::desktop_dir(),
        dirs::audio_dir(),
        Some(disk::temporary_folder()),
    ];
    let folder = files[0].parent().filter(|&folder| usual.iter().flatten().all(|usual| usual != folder));
    let names =
        [files[0].file_stem().filter(|_| files.len() == 1), folder.and_then(std::path::Path::file_name)];
    let has_word = |name: &str| name.split(|letter: char| !letter.is_alphabetic()).any(|word| word.len() > 2);
    let mut names = names.into_iter().flatten().map(|name| name.to_string_lossy());
    names
        .find(|name| has_word(name) && !name.starts_with('.'))
        .map_or("Matched sound".to_owned(), |name| name.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_match_is_never_named_after_a_note() {
        let name = |paths: &[&str]| name_for(&paths.iter().map(PathBuf::from).collect::<Vec<_>>());
        assert_eq!(name(&["takes/old harp.wav"]), "old harp");
        assert_eq!(name(&["trumpet/63.flac"]), "trumpet");
        assert_eq!(name(&["oboe/loud.wav", "oboe/soft.wav"]), "oboe");
        assert_eq!(name(&["2024/Bb3_v90.wav"]), "Matched sound");
    }
}
