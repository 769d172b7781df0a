//! A match in the background, and its result to look at and listen to.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Job, Session};
use crate::editor::repaint::RepaintNotifier;
use crate::engine::Param;
use crate::files::audio;
use crate::files::portable::Portable;
use crate::matching::{Comparison, Outcome, RATE, Request, Spectrogram};
use crate::system::{Progress, Task, disk};
use crate::{Error, Patch};

/// Of each spectrogram, in pixels.
const PICTURE: [usize; 2] = [560, 420];

/// Seconds of silence between the recording and the model.
const PAUSE: f32 = 0.25;

/// One note's recording and model.
#[derive(Serialize, Deserialize)]
pub struct Exhibit {
    pub note: usize,
    pub pictures: [Spectrogram; 2],
    /// At `rate`.
    sounds: [Vec<f32>; 2],
    rate: u32,
}

pub struct Matching {
    /// The last match that succeeded.
    pub outcome: Option<Arc<Outcome>>,
    /// Why the last one did not.
    pub fault: Option<String>,
    /// The place in the outcome of the note to show.
    pub chosen: usize,
    /// Waits for a cancelled match to end.
    next: Option<Request>,
    work: Job<Result<Outcome, String>>,
    exhibit: Option<Arc<Exhibit>>,
    drawing: Job<Result<Exhibit, String>>,
    /// The sounds being played, 0 for the recording and 1 for the model, and since when.
    playing: Option<(&'static [usize], f64)>,
}

impl Matching {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        let (outcome, fault, chosen, next, exhibit, playing) = Default::default();
        Self {
            outcome,
            fault,
            chosen,
            next,
            exhibit,
            playing,
            work: Job::new(repaint),
            drawing: Job::new(repaint),
        }
    }

    /// In place of any match that is running. A folder stands for the recordings in it.
    pub fn start(&mut self, request: Request) {
        self.cancel();
        (self.next, self.fault) = (Some(request), None);
    }

    pub fn cancel(&mut self) {
        self.next = None;
        self.work.cancel();
    }

    /// The share that is done, while a match runs.
    pub fn progress(&self) -> Option<f32> {
        self.work.progress().or(self.next.as_ref().map(|_| 0.0))
    }

    pub fn is_busy(&self) -> bool {
        self.next.is_some() || self.work.is_busy() || self.drawing.is_busy()
    }

    /// Moves the work along, and returns a patch when one has just been matched.
    pub fn poll(&mut self, engine_rate: u32) -> Option<Patch> {
        let mut matched = None;
        match self.work.take() {
            Some(Ok(outcome)) => {
                matched = Some(outcome.patch.clone());
                self.drawing.cancel();
                (self.outcome, self.chosen, self.exhibit) = (Some(Arc::new(outcome)), 0, None);
            }
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
        if let Some(request) = self.next.take_if(|_| !self.work.is_busy()) {
            self.work.start_task(request);
        }
        self.draw(engine_rate);
        matched
    }

    fn draw(&mut self, rate: u32) {
        let Some(outcome) = self.outcome.clone() else { return };
        match self.drawing.take() {
            Some(Ok(exhibit)) => self.exhibit = Some(Arc::new(exhibit)),
            Some(Err(fault)) => return (self.outcome, self.fault) = (None, Some(fault)),
            None => {}
        }
        let note = self.chosen;
        let is_stale =
            self.exhibit.as_ref().is_none_or(|exhibit| (exhibit.note, exhibit.rate) != (note, rate));
        if is_stale && !self.drawing.is_busy() {
            let (patch, comparison) = (Portable(outcome.patch.clone()), outcome.notes[note].clone());
            self.drawing.start_task(Exhibiting { patch, note, comparison, rate });
        }
    }

    /// It lags behind the chosen note while that is being drawn.
    pub fn exhibit(&self) -> Option<&Arc<Exhibit>> {
        self.exhibit.as_ref()
    }

    /// Plays the exhibit's `sounds` in turn, or stops with none.
    pub fn play(&mut self, session: &mut Session, sounds: &'static [usize]) {
        let Some(exhibit) = &self.exhibit else { return };
        let gain = 10_f32.powf(session.value(Param::MASTER_LEVEL).min(0.0) / 20.0);
        let pause = vec![0.0; (PAUSE * exhibit.rate as f32) as usize];
        let samples = sounds.iter().flat_map(|&sound| exhibit.sounds[sound].iter().chain(&pause));
        let samples: Vec<f32> = samples.map(|sample| gain * sample).collect();
        let is_taken = session.shared.monitor().as_mut().is_some_and(|monitor| monitor.clips.play(&samples));
        self.playing = is_taken.then_some((sounds, session.live.now));
        if !is_taken {
            session.inform("Nothing can be played while no audio is running.");
        }
    }

    /// The sound that is playing at `now`, and the share of it that has been heard.
    pub fn playhead(&self, now: f64) -> Option<(usize, f32)> {
        let ((sounds, since), seconds) = (self.playing?, self.exhibit.as_ref()?.pictures[0].seconds);
        let (elapsed, turn) = ((now - since) as f32, seconds + PAUSE);
        Some((*sounds.get((elapsed / turn) as usize)?, (elapsed % turn / seconds).min(1.0)))
    }
}

impl Task for Request {
    type Output = Result<Outcome, String>;

    fn run(self, progress: Progress) -> Self::Output {
        with_folders_opened(self)
            .and_then(|request| Request::run(&request, progress))
            .map_err(|why| why.to_string())
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(why.to_owned())
    }

    fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Makes the [`Exhibit`] of one of a match's notes.
#[derive(Serialize, Deserialize)]
pub struct Exhibiting {
    patch: Portable,
    note: usize,
    comparison: Comparison,
    rate: u32,
}

impl Task for Exhibiting {
    type Output = Result<Exhibit, String>;

    fn run(self, _: Progress) -> Self::Output {
        let Self { patch, note, comparison, rate } = self;
        let sounds = comparison.sounds(&patch.0).map_err(|why| why.to_string())?;
        let resample = |sound: &Vec<f32>| audio::resample(sound, f64::from(rate) / f64::from(RATE));
        let [recording, model] =
            sounds.each_ref().map(|sound| resample(sound).map_err(|why| why.to_string()));
        Ok(Exhibit {
            note,
            pictures: Spectrogram::pair(&sounds, PICTURE),
            sounds: [recording?, model?],
            rate,
        })
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(why.to_owned())
    }
}

fn with_folders_opened(mut request: Request) -> Result<Request, Error> {
    let is_recording = |path: &PathBuf| {
        let is_audio =
            |found: &std::ffi::OsStr| audio::EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known));
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        path.extension().is_some_and(is_audio) && !is_hidden && disk::is_file(path)
    };
    for path in std::mem::take(&mut request.files) {
        match disk::list(&path) {
            Ok(listing) => {
                let mut files: Vec<PathBuf> = listing.into_iter().filter(is_recording).collect();
                if files.is_empty() {
                    return Err(Error::new("there is no recording in this folder").within(path.display()));
                }
                files.sort();
                request.files.extend(files);
            }
            // Reading a pipe or a device may never end, and nothing could cancel it.
            Err(_) if path.exists() && !path.is_file() => {
                return Err(Error::new("it is not a file that can be read").within(path.display()));
            }
            Err(_) => request.files.push(path),
        }
    }
    Ok(request)
}
