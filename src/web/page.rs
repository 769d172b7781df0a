//! The editor on a canvas, as the page's script calls it: `Page` in `web/site/ouro.d.ts`.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::deck::DEMO_NAME;
use super::host::Host;
use super::studio::Studio;
use crate::editor::devices::DeviceRequest;
use crate::editor::theme;

#[wasm_bindgen]
#[derive(Clone)]
pub struct Page(Rc<RefCell<Studio>>);

impl eframe::App for Page {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.0.borrow_mut().show(ui);
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        theme::BACKDROP.to_normalized_gamma_f32()
    }
}

#[wasm_bindgen]
impl Page {
    /// `site` is where the links that are copied here open.
    pub async fn open(
        canvas: HtmlCanvasElement,
        host: Host,
        sample_rate: u32,
        site: String,
    ) -> Result<Page, JsValue> {
        let page = Self(Rc::new(RefCell::new(Studio::new(host, sample_rate, site))));
        let app = page.clone();
        let create: eframe::AppCreator = Box::new(move |made| {
            theme::install(&made.egui_ctx);
            app.0.borrow_mut().ctx = made.egui_ctx.clone();
            Ok(Box::new(app))
        });
        eframe::WebRunner::new().start(canvas, eframe::WebOptions::default(), create).await?;
        Ok(page)
    }

    /// Makes a change, and has its effects passed on and drawn.
    fn change<T>(&self, change: impl FnOnce(&mut Studio) -> T) -> T {
        let studio = &mut self.0.borrow_mut();
        let outcome = change(studio);
        studio.tend();
        studio.ctx.request_repaint();
        outcome
    }

    pub fn wake(&self) {
        self.change(|_| ());
    }

    pub fn keep(&self) {
        let studio = &mut self.0.borrow_mut();
        studio.keep();
        studio.tend();
    }

    pub fn hear(&self, bulletin: &[u8]) {
        self.change(|studio| studio.hear(postcard::from_bytes(bulletin).unwrap_throw()));
    }

    #[wasm_bindgen(js_name = followNewWorklet)]
    pub fn follow_new_worklet(&self) {
        self.change(Studio::follow_a_new_worklet);
    }

    #[wasm_bindgen(js_name = openLink)]
    pub fn open_link(&self, link: &str) {
        self.change(|studio| studio.open_link(link));
    }

    pub fn link(&self) -> Option<String> {
        self.change(|studio| studio.editor.library.link(&mut studio.editor.session))
    }

    #[wasm_bindgen(js_name = openFiles)]
    pub fn open_files(&self, paths: Vec<String>) {
        self.change(|studio| studio.editor.drop_files(paths.into_iter().map(PathBuf::from).collect()));
    }

    #[wasm_bindgen(js_name = rescanPresets)]
    pub fn rescan_presets(&self) {
        self.change(|studio| studio.editor.library.rescan());
    }

    /// Stops any song that is playing, or else has the band play the built-in piece.
    #[wasm_bindgen(js_name = toggleDemo)]
    pub fn toggle_demo(&self) {
        self.change(|studio| {
            if studio.deck.is_playing() {
                return studio.deck.obey(DeviceRequest::Play(false));
            }
            studio.deck.obey(DeviceRequest::Band(true));
            studio.deck.obey(DeviceRequest::Song(DEMO_NAME.into()));
        });
    }

    #[wasm_bindgen(js_name = toggleRendering)]
    pub fn toggle_rendering(&self) {
        self.change(|studio| studio.deck.toggle_rendering());
    }

    #[wasm_bindgen(js_name = showMidiInputs)]
    pub fn show_midi_inputs(&self, names: Vec<String>, switched_off: Vec<String>) {
        let inputs = names.into_iter().map(|name| (name.clone(), !switched_off.contains(&name))).collect();
        self.change(|studio| studio.devices.list().inputs = inputs);
    }

    pub fn inform(&self, text: &str) {
        self.change(|studio| studio.editor.session.inform(text));
    }

    pub fn warn(&self, text: &str) {
        self.change(|studio| studio.editor.session.warn(text));
    }
}
