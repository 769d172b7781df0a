//! Engines that play single notes for a fit. Making one takes as long as a note, so they are reused.

use std::sync::Mutex;

use crate::Error;
use crate::engine::{Engine, Event, Loader, Param, Patch, Values};
use crate::matching::analysis::RATE;

/// One note to be played.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub key: u8,
    pub velocity: u8,
    pub samples: usize,
    pub seed: u64,
}

#[derive(Default)]
pub(super) struct Players(Mutex<Vec<(Engine, Loader)>>);

impl Players {
    /// The left channel of a held note, with `knobs` in place of the patch's.
    pub fn play(&self, patch: &Patch, knobs: &Values, request: Request) -> Result<Vec<f32>, Error> {
        let idle = || self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let found = idle().pop();
        let (mut engine, mut loader) = match found {
            Some(player) => player,
            None => Engine::linked(patch, RATE, 0).map(|(engine, loader, _)| (engine, loader))?,
        };
        loader.load(patch);
        if let Some(problem) = loader.problems().first() {
            return Err(Error::new(problem));
        }
        engine.reseed(request.seed);
        for param in Param::all() {
            // A limiter would hide how loud a trial is.
            let value = if param == Param::MASTER_LIMITER { 0.0 } else { knobs[param] };
            if engine.values()[param] != value {
                engine.handle(Event::Set(param, value));
            }
        }
        engine.midi(&[0x90, request.key, request.velocity]);
        let (mut left, mut right) = (vec![0.0; request.samples], [0.0; 4096]);
        left.chunks_mut(right.len()).for_each(|left| engine.process(left, &mut right));
        idle().push((engine, loader));
        Ok(left)
    }
}
