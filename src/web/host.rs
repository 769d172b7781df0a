//! The script that holds the editor: `Host` in `web/site/ouro.d.ts`.

use wasm_bindgen::prelude::*;

use super::messages::Message;

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    pub type Host;
    #[wasm_bindgen(method, js_name = toWorklet)]
    fn to_worklet(this: &Host, bytes: Vec<u8>);
    #[wasm_bindgen(method, js_name = findMidi)]
    pub(super) fn find_midi(this: &Host);
    #[wasm_bindgen(method, js_name = connectMidi)]
    pub(super) fn connect_midi(this: &Host, input: &str, is_connected: bool);
    #[wasm_bindgen(method, js_name = showSong)]
    pub(super) fn show_song(this: &Host, is_playing: bool, rendered: Option<f32>);
    #[wasm_bindgen(method, js_name = showSound)]
    pub(super) fn show_sound(this: &Host, name: &str, is_ready: bool, notice: &str);
}

impl Host {
    pub(super) fn send(&self, message: &Message) {
        postcard::to_stdvec(message).into_iter().for_each(|bytes| self.to_worklet(bytes));
    }
}
