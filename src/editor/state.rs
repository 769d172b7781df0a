//! Everything that the window shows. It outlasts the window, so that undo does.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Vec2;

use super::devices::Devices;
use super::dialogs::{Importer, SaveDialog};
use super::keyboard::Keyboard;
use super::model::{Library, Session};
use super::pages::explore::Explorer;
use super::pages::gallery::Gallery;
use super::pages::matching::Matcher;
use super::pages::presets::Browser;
use super::repaint::RepaintNotifier;
use super::view::{GROUPS, Page, View};
use crate::Error;
use crate::engine::CurveSlot;
use crate::shared::{Host, Shared};

pub(crate) struct Editor {
    pub session: Session,
    pub library: Library,
    pub view: View,
    /// The view as the project last stored it.
    pub stored_view: View,
    /// Where the browser goes back to.
    pub page_before: Page,
    /// The page that each group of tabs was last on.
    pub group_pages: [Page; GROUPS.len()],
    /// The screen's size in points at a zoom of 100%, where that is known.
    pub screen: Option<Vec2>,
    /// Whether it sets its own size and zoom. In a browser it fills the page, and is compact if that is small.
    pub has_own_size: bool,
    pub curve: CurveSlot,
    pub browser: Browser,
    pub explorer: Explorer,
    pub matcher: Matcher,
    pub gallery: Gallery,
    pub keyboard: Keyboard,
    pub importer: Importer,
    pub saving: Option<SaveDialog>,
    pub devices: Option<Devices>,
    pub dropped: Vec<PathBuf>,
}

impl Editor {
    /// `presets` is the folder of the user's presets.
    pub fn new(shared: Arc<Shared>, presets: Result<PathBuf, Error>, repaint: &RepaintNotifier) -> Self {
        Self {
            session: Session::new(shared, repaint),
            importer: Importer::new(presets.as_deref().ok(), repaint),
            library: Library::new(presets, repaint),
            view: View::default(),
            stored_view: View::default(),
            page_before: Page::Play,
            group_pages: GROUPS.map(|(_, pages)| pages[0].0),
            screen: None,
            has_own_size: true,
            curve: CurveSlot::VELOCITY,
            browser: Browser::default(),
            explorer: Explorer::new(repaint),
            matcher: Matcher::new(repaint),
            gallery: Gallery::new(repaint),
            keyboard: Keyboard::default(),
            saving: None,
            devices: None,
            dropped: Vec::new(),
        }
    }

    pub fn open(&mut self, host: Box<dyn Host>) {
        self.view = View::read(&self.session.shared.editor_state());
        self.stored_view = self.view;
        self.session.host = host;
        self.library.rescan();
    }

    /// Leaves no note held and no gesture open.
    pub fn close(&mut self) {
        self.keyboard.release(&self.session);
        self.session.close();
    }

    pub fn has_dialog(&self) -> bool {
        self.saving.is_some() || self.importer.is_open()
    }

    pub fn open_page(&mut self, page: Page) {
        if self.view.page != Page::Presets {
            self.page_before = self.view.page;
        }
        self.view.page = page;
        if page == Page::Presets {
            self.browser.focus_search();
            self.library.rescan();
        }
    }

    /// The next frame opens them.
    pub fn drop_files(&mut self, paths: Vec<PathBuf>) {
        self.dropped.extend(paths);
    }
}
