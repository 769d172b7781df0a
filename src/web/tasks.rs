//! The tasks that a Worker can do. Those of Match are a fifth of the code, so they have a module of their own,
//! which is built with `--cfg matcher` and loaded when it is first needed.

use std::any::type_name;

use wasm_bindgen::prelude::*;

use super::oven::Bake;
use super::songs::{Cueing, Rendering};
use super::system::perform;
use crate::editor::tasks::{Baking, Checking, Exhibiting, Expanding, Mutating, Thumbnails};
use crate::matching::Request;
use crate::system::Task;

type Performer = fn(&[u8]) -> postcard::Result<Vec<u8>>;

fn entry<K: Task>() -> (&'static str, Performer) {
    (type_name::<K>(), perform::<K>)
}

/// The outcome, unless this module lacks tasks of this `kind`.
#[wasm_bindgen(js_name = doTask)]
pub fn do_task(kind: &str, input: &[u8]) -> Result<Option<Vec<u8>>, String> {
    let known: &[_] = if cfg!(matcher) {
        &[entry::<Request>(), entry::<Exhibiting>()]
    } else {
        &[
            entry::<Bake>(),
            entry::<Baking>(),
            entry::<Checking>(),
            entry::<Cueing>(),
            entry::<Expanding>(),
            entry::<Mutating>(),
            entry::<Rendering>(),
            entry::<Thumbnails>(),
        ]
    };
    let outcome = known.iter().find(|(name, _)| *name == kind).map(|(_, perform)| perform(input));
    // The bytes are our own, and only a patch among them can be refused.
    outcome.transpose().map_err(|_| "the sound is larger than a preset may be".to_owned())
}
