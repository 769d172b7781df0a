//! One frame of the window: its parts in their places.

use std::path::PathBuf;

use egui::{Align2, Color32, Event, Id, LayerId, Order, Rect, ScrollArea, Stroke, StrokeKind, Ui, vec2};

use super::devices::DeviceRequest;
use super::dialogs::{self, Purpose};
use super::layout::Cut;
use super::state::Editor;
use super::theme::{self, GAP};
use super::view::{Page, SMALLEST_SIZE};
use super::{compact, focus, footer, header, layer_strip, pages, preset_bar, widgets, words, zoom};
use crate::files::link;

/// The width of the browser beside a page.
const BROWSER_WIDTH: f32 = 232.0;

impl Editor {
    pub fn show(&mut self, ui: &mut Ui) {
        self.catch_up(ui);
        let before = self.session.shared.revision();
        self.keyboard.drop_repeats(ui);
        self.shortcuts(ui);

        let window = ui.max_rect();
        let size = window.size().max(SMALLEST_SIZE.into());
        let is_tight = (size - window.size()).max_elem() > 2.0;
        if is_tight && !self.has_own_size {
            let [name, page, keys] = compact::parts(window);
            compact::page(ui, self, name, page);
            self.advance_audition(ui);
            compact::keys(ui, self, keys);
            self.overlays(ui, page, keys);
        } else {
            // Scrolls only where the host, or the screen, leaves too little room.
            ScrollArea::new([is_tight; 2]).auto_shrink(false).show(ui, |ui| {
                let (_, rect) = ui.allocate_space(if is_tight { size } else { window.size() });
                self.parts(ui, rect);
            });
        }
        if self.has_own_size {
            zoom::grip(ui, window);
        }
        focus::ring(ui);
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            invite_drop(ui, window);
        }

        if !ui.input(|input| input.pointer.any_down()) {
            self.session.let_go();
        }
        self.session.study_texts();
        self.library.start_work();
        self.importer.start_work(&self.session);
        if let Some(slot) = self.session.wanted_curve.take() {
            (self.curve, self.view.page) = (slot, Page::Curves);
        }
        if self.session.live.is_moving() || before != self.session.shared.revision() {
            ui.ctx().request_repaint();
        }
        (self.view.size, self.view.zoom) = (window.size().round().into(), ui.ctx().zoom_factor());
        if std::mem::replace(&mut self.stored_view, self.view) != self.view {
            self.session.shared.set_editor_state(self.view.write());
            ui.ctx().request_repaint();
        }
    }

    /// Takes in what the host, the engine and the work in the background have done.
    fn catch_up(&mut self, ui: &Ui) {
        self.session.refresh(ui.input(|input| input.time));
        if ui.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            // Another instance may have saved or marked a preset.
            self.library.rescan();
        }
        self.library.refresh(&mut self.session);
        self.explorer.refresh(&mut self.session);
        self.matcher.poll(&mut self.session, &self.library);
        if let Some(fault) = self.devices.as_ref().and_then(|devices| devices.list().fault.take()) {
            self.session.warn(words::capitalised(&fault));
        }
        if let Some(message) = self.devices.as_ref().and_then(|devices| devices.deck().message.take()) {
            self.session.inform(message);
        }
        self.gallery.refresh();
        if let Some(text) = self.importer.link.take().or_else(|| self.take_pasted_link(ui)) {
            self.library.open_link(&mut self.session, &text);
        }
        let dropped = std::mem::take(&mut self.dropped);
        let text = if self.view.page == Page::Curves { Purpose::Curve(self.curve) } else { Purpose::Program };
        for (purpose, paths) in Purpose::sort(dropped, text) {
            self.open_files(purpose, paths);
        }
    }

    /// A link is opened wherever it is pasted, but for a dialog's fields.
    fn take_pasted_link(&self, ui: &Ui) -> Option<String> {
        let is_link = |event: &mut Event| {
            !self.has_dialog() && matches!(event, Event::Paste(text) if link::is_link(text))
        };
        match ui.input_mut(|input| input.events.extract_if(.., is_link).last())? {
            Event::Paste(text) => Some(text),
            _ => None,
        }
    }

    fn open_files(&mut self, purpose: Purpose, paths: Vec<PathBuf>) {
        match purpose {
            Purpose::Preset => self.library.import(paths),
            Purpose::Export => {
                paths.into_iter().for_each(|path| self.library.export(self.session.rack(), path))
            }
            Purpose::ExportSetList => paths
                .into_iter()
                .for_each(|path| self.library.export_set_list(self.session.set_list_to_export(), path)),
            Purpose::Song => match &self.devices {
                Some(devices) => {
                    paths.into_iter().take(1).for_each(|path| devices.ask(DeviceRequest::Song(path)));
                    self.view.page = Page::Perform;
                }
                None => self.session.inform("Drop a MIDI file on this track in your DAW to play it."),
            },
            Purpose::Recordings => {
                self.matcher.add_files(paths);
                self.open_page(Page::Match);
            }
            _ => self.importer.read(purpose, paths),
        }
    }

    fn parts(&mut self, ui: &mut Ui, window: Rect) {
        let mut rect = window.shrink2(vec2(GAP, 0.0)).with_max_y(window.bottom() - GAP);
        header::show(ui, self, rect.cut_top(40.0, 0.0));
        let mut bar = rect.cut_top(26.0, 6.0);
        let mut tools = bar.cut_right((0.64 * bar.width()).min(820.0), 12.0);
        preset_bar::show(ui, self, bar);
        match self.view.page {
            Page::Play => pages::set_list::strip(ui, &mut self.session, tools),
            Page::SetList | Page::Keyboard => {}
            page => {
                if matches!(
                    page,
                    Page::Sound | Page::Acoustics | Page::Modulation | Page::Curves | Page::Effects
                ) {
                    let all = widgets::switch(
                        ui,
                        tools.cut_right(52.0, 6.0),
                        "All",
                        "All controls",
                        self.view.shows_all,
                        theme::GOLD,
                    );
                    self.view.shows_all ^= all
                        .on_hover_text("Shows the parts and knobs that this sound does not use.")
                        .clicked();
                }
                widgets::sources(ui, &mut self.session, tools.shrink2(vec2(0.0, 2.0)));
            }
        }
        self.session.folding.shows_all = self.view.shows_all;
        let footer = rect.cut_bottom(widgets::knob_height(ui) + 12.0, GAP);
        if matches!(self.view.page, Page::Play | Page::SetList) {
            // It comes before the layers' tabs, so that it stays still as racks come and go.
            let (place, is_covered) = (rect.cut_left(BROWSER_WIDTH, GAP), self.has_dialog());
            self.browser.show_narrow(ui, &mut self.session, &mut self.library, place, is_covered);
        }
        if self.session.rack().layer_count() > 1
            && !matches!(self.view.page, Page::Layers | Page::SetList | Page::Keyboard)
        {
            layer_strip::tabs(ui, &mut self.session, rect.cut_top(22.0, 6.0));
        }
        // The Play page has the macros itself.
        let has_macros = self.view.page != Page::Play;
        self.page(ui, rect);
        self.advance_audition(ui);
        let keyboard = footer::show(ui, self, footer, has_macros);
        self.overlays(ui, rect, keyboard);
    }

    fn advance_audition(&mut self, ui: &Ui) {
        if let Some(seconds) = self.session.advance_audition() {
            ui.ctx().request_repaint_after_secs(seconds as f32);
        }
    }

    /// The dialogs and the notice, over the `page`.
    fn overlays(&mut self, ui: &mut Ui, page: Rect, keyboard: Rect) {
        if !self.has_dialog() {
            focus::rest(ui, keyboard);
        }
        if let Some((purpose, paths)) = self.importer.show(ui, &mut self.session) {
            self.open_files(purpose, paths);
        }
        self.saving.take_if(|dialog| !dialog.show(ui, &mut self.session, &mut self.library));
        dialogs::notice(ui, &mut self.session, page);
    }

    fn page(&mut self, ui: &mut Ui, mut rect: Rect) {
        let is_covered = self.has_dialog();
        let Self { session, importer, library, .. } = self;
        match self.view.page {
            Page::Play => self.keyboard.pad = pages::play::show(ui, session, rect),
            Page::SetList => pages::set_list::show(ui, session, importer, rect),
            Page::Guitar => self.keyboard.pad = pages::guitar::show(ui, session, rect),
            Page::Keyboard => pages::keyboard::show(ui, session, &mut self.view, &mut self.keyboard, rect),
            Page::Layers => self.keyboard.pad = pages::layers::show(ui, session, library, rect),
            Page::Sound => pages::sound::show(ui, session, rect, &mut self.view.page),
            Page::Acoustics => pages::acoustics::show(ui, session, rect),
            Page::Effects => pages::effects::show(ui, session, rect),
            Page::Modulation => pages::modulation::show(ui, session, rect),
            Page::Curves => pages::curves::show(
                ui,
                session,
                importer,
                &mut self.gallery,
                rect,
                &mut self.curve,
                &mut self.view.shows_formula,
            ),
            Page::Perform => {
                let deck = self.devices.as_ref().map(|devices| (devices, rect.cut_right(236.0, GAP)));
                pages::perform::show(ui, session, rect);
                deck.into_iter()
                    .for_each(|(devices, rect)| pages::deck::show(ui, devices, importer, library, rect));
            }
            Page::Explore => self.explorer.show(ui, session, rect),
            Page::Match => self.matcher.show(ui, session, library, importer, rect),
            Page::Program => pages::program::show(ui, session, library, importer, rect),
            Page::Setup => pages::setup::show(ui, session, importer, library, self.devices.as_ref(), rect),
            Page::Presets => {
                let about = rect.cut_right(0.3 * rect.width(), GAP);
                self.browser.show(ui, session, library, rect, is_covered);
                self.saving =
                    pages::about::show(ui, session, library, importer, about).or(self.saving.take());
            }
        }
    }
}

fn invite_drop(ui: &Ui, window: Rect) {
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("drop")));
    painter.rect(
        window.shrink(6.0),
        10,
        Color32::from_black_alpha(190),
        Stroke::new(2.0, theme::GOLD),
        StrokeKind::Inside,
    );
    let text = "Drop songs, presets, set lists, scales, programs or recordings";
    painter.text(window.center(), Align2::CENTER_CENTER, text, theme::bold(20.0), theme::TEXT);
}
