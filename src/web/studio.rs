//! All that lives in the page: the editor, and what carries its wishes to the Workers and the AudioWorklet.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use egui::{Context, Ui, Vec2};

use super::baking::Baking;
use super::deck::Deck;
use super::host::Host;
use super::memory::Keeper;
use super::messages::{Bulletin, Message};
use crate::editor::devices::{DeviceRequest, Devices, OutputName};
use crate::editor::{Editor, Page, RepaintNotifier, SMALLEST_SIZE, words};
use crate::engine::relay::Relay;
use crate::files::catalog;
use crate::shared::Shared;
use crate::shared::memory::Found;

/// The editor shrinks to fit the page as far as this, where its words can still be read. Past it, it is compact.
const LEAST_ZOOM: f32 = 0.7;

pub(super) struct Studio {
    pub editor: Editor,
    pub devices: Devices,
    pub deck: Deck,
    pub ctx: Context,
    shared: Arc<Shared>,
    host: Host,
    relay: Relay,
    baking: Baking,
    keeper: Keeper,
    asked: Receiver<DeviceRequest>,
    repaint: RepaintNotifier,
    /// Whether the player has been told that the memory cannot be written.
    has_warned: bool,
}

impl Studio {
    pub fn new(host: Host, sample_rate: u32, site: String) -> Self {
        let (keeper, found, fault) = Keeper::open();
        let ((requests, asked), repaint) = (channel(), RepaintNotifier::new());
        let devices = Devices::new(requests);
        devices.deck().tempo = found.tempo();
        let output = OutputName { id: String::new(), name: "The browser's".to_owned() };
        devices.list().playing = Some((output.clone(), sample_rate));
        devices.list().outputs = vec![output];
        devices.list().fault = fault.map(|why| why.to_string());

        let Found { memory, patch, set_list } = found;
        let (shared, (relay, monitor)) = (Shared::new(&patch.unwrap_or_else(catalog::opening)), Relay::new());
        shared.connect(monitor, sample_rate);
        shared.set_editor_state(memory.view);
        shared.replace_set_list(set_list);
        let mut editor = Editor::new(shared.clone(), catalog::user_folder(), &repaint);
        (editor.devices, editor.has_own_size, editor.library.site) = (Some(devices.clone()), false, site);
        editor.open(Box::new(()));
        // The first frame would take the sound for one that a host had loaded, and forget what undo goes back to.
        editor.session.refresh(0.0);
        let (deck, baking) = (Deck::new(shared.clone(), devices.clone(), host.clone()), Baking::new(&shared));
        let ctx = Context::default();
        Self {
            editor,
            devices,
            deck,
            ctx,
            shared,
            host,
            relay,
            baking,
            keeper,
            asked,
            repaint,
            has_warned: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let room = ui.ctx().content_rect().size() * ui.ctx().zoom_factor() / Vec2::from(SMALLEST_SIZE);
        let fitting = (100.0 * room.min_elem() + 0.01).floor() / 100.0;
        ui.ctx().set_zoom_factor(if (LEAST_ZOOM..1.0).contains(&fitting) { fitting } else { 1.0 });
        self.editor.show(ui);
        self.tend();
    }

    /// Passes on what is waiting. A hidden tab draws no frames, so this follows every message too.
    pub fn tend(&mut self) {
        self.relay.take_orders().into_iter().for_each(|orders| self.host.send(&Message::Orders(orders)));
        self.asked.try_iter().for_each(|request| self.deck.obey(request));
        self.deck.tend();
        if let Some(fault) = self.baking.tend(&self.shared, &self.host) {
            self.editor.session.warn(fault);
            self.repaint.request_repaint();
        }
        let session = &self.editor.session;
        let notice = session.notice.as_ref().map_or("", |notice| &notice.text);
        self.host.show_sound(&words::patch_name(session.rack()), !self.baking.is_busy(), notice);
        if self.repaint.take_request() {
            self.ctx.request_repaint();
        }
    }

    pub fn hear(&mut self, bulletin: Bulletin) {
        self.deck.hear(&bulletin);
        self.baking.keep_turns(&self.shared, bulletin.number, &bulletin.turned);
        bulletin.request.into_iter().for_each(|request| self.shared.baker.select(request));
        bulletin.news.into_iter().for_each(|news| self.relay.pass_on(news));
    }

    pub fn open_link(&mut self, link: &str) {
        self.keep();
        let Editor { library, session, view, .. } = &mut self.editor;
        if library.open_link(session, link) {
            self.keeper.spare_the_last_sound();
            // A link to an equation shows it.
            view.page = if session.patch().program.trim().is_empty() { Page::Play } else { Page::Program };
        }
    }

    pub fn follow_a_new_worklet(&mut self) {
        self.baking.forget(&self.shared);
        self.deck.obey(DeviceRequest::Record(false));
        self.deck.hear(&Bulletin::default());
        self.deck.send_settings();
        self.editor
            .session
            .warn("The engine failed, and has started afresh on a plain string. Choose a sound.");
    }

    pub fn keep(&mut self) {
        let tempo = self.devices.deck().tempo;
        match self.keeper.keep(&self.shared, tempo) {
            Ok(rescued) => rescued.into_iter().for_each(|_| self.editor.library.rescan()),
            Err(why) if !std::mem::replace(&mut self.has_warned, true) => {
                self.editor.session.warn(why.within("This sound may not be here next time"));
                self.ctx.request_repaint();
            }
            Err(_) => {}
        }
    }
}
