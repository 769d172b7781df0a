//! What `web/site/bridge.js` supplies.

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./bridge.js")]
extern "C" {
    #[wasm_bindgen(js_name = readFile)]
    pub(super) fn read_file(path: &str) -> Option<Vec<u8>>;
    #[wasm_bindgen(catch, js_name = writeFile)]
    pub(super) fn write_file(path: &str, bytes: &[u8]) -> Result<(), js_sys::Error>;
    #[wasm_bindgen(catch, js_name = moveFile)]
    pub(super) fn move_file(from: &str, to: &str) -> Result<(), js_sys::Error>;
    #[wasm_bindgen(js_name = removeFile)]
    pub(super) fn remove_file(path: &str);
    #[wasm_bindgen(js_name = listFiles)]
    pub(super) fn list_files() -> Vec<String>;
    #[wasm_bindgen(js_name = openTab)]
    pub(super) fn open_tab(address: &str) -> bool;

    /// An answer that is on its way. The page is woken when it comes.
    pub(crate) type Pending;
    #[wasm_bindgen(method, getter, js_name = isDone)]
    pub(super) fn is_done(this: &Pending) -> bool;
    #[wasm_bindgen(method, getter)]
    pub(super) fn answer(this: &Pending) -> Option<Uint8Array>;
    /// Why there is no answer.
    #[wasm_bindgen(method, getter)]
    pub(super) fn fault(this: &Pending) -> String;
    #[wasm_bindgen(method, getter)]
    pub(super) fn progress(this: &Pending) -> f32;
    #[wasm_bindgen(method)]
    pub(super) fn cancel(this: &Pending);

    /// Answers with the files' paths, a line each.
    #[wasm_bindgen(js_name = pickFiles)]
    pub(super) fn pick_files(accepted: &str, takes_several: bool) -> Pending;
    #[wasm_bindgen(js_name = readClipboard)]
    pub(super) fn read_clipboard() -> Pending;
    /// Has a Worker do a task of this `kind`. Tasks that name the same `worker` have it to themselves.
    #[wasm_bindgen(js_name = runTask)]
    pub(super) fn run_task(kind: &str, input: &[u8], files: Vec<String>, worker: Option<&str>) -> Pending;
    #[wasm_bindgen(js_name = dismissWorker)]
    pub(super) fn dismiss_worker(worker: &str);
    #[wasm_bindgen(js_name = reportProgress)]
    pub(super) fn report_progress(share: f32);
}
