//! Runs `ouro play` until the song ends, the device goes or the user stops it.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use super::Play;
use crate::cli::audio::{self, Output, Request, Source, Stream};
use crate::cli::console::{clock, say, warn};
use crate::cli::interrupts;
use crate::cli::midi_in::{Change, Inputs, Port};
use crate::cli::{options, table};
use crate::{Engine, Error, Patch, Renderer};

/// Nobody waits on a song's latency, so it can have a buffer that rides out a busy moment.
const SONG_BLOCK_SIZE: u32 = 2048;

const POLL: Duration = Duration::from_millis(20);
const RESCAN: Duration = Duration::from_millis(500);

/// What the audio thread tells the main one.
#[derive(Default)]
struct Progress {
    is_finished: AtomicBool,
    blow_ups: AtomicU64,
}

struct Recital(Renderer, Arc<Progress>);

impl Source for Recital {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.0.process(left, right);
        self.1.blow_ups.store(self.0.engine().blow_ups(), Relaxed);
        self.1.is_finished.store(self.0.is_finished(), Relaxed);
    }

    fn midi(&mut self, _: &[u8]) {}
}

struct Live(Engine, Arc<Progress>);

impl Source for Live {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.0.process(left, right);
        self.1.blow_ups.store(self.0.blow_ups(), Relaxed);
    }

    fn midi(&mut self, message: &[u8]) {
        self.0.midi(message);
    }
}

impl Play {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        if self.list {
            return list(out);
        }
        let (patch, _) = self.seeded.sound.patch()?;
        options::check_side_chain(&patch, false);
        interrupts::catch();
        if self.file.is_some() || self.demo { self.play_song(&patch) } else { self.play_live(&patch) }
    }

    fn play_song(&self, patch: &Patch) -> Result<(), Error> {
        let song = self.performance.song(self.file.as_deref(), patch)?;
        let length = clock(song.seconds());
        let output = self.output(self.block_size.or(Some(SONG_BLOCK_SIZE)))?;
        let rate = output.sample_rate();
        let renderer = self.performance.renderer(song, self.seeded.engine(patch, rate)?, rate);
        let progress = Arc::<Progress>::default();
        let stream = output.start(Box::new(Recital(renderer, progress.clone())), None)?;
        say(format_args!("playing {length} on {} at {rate} Hz; Ctrl-C stops", output.device().name));
        attend(stream, &progress, || {})
    }

    fn play_live(&self, patch: &Patch) -> Result<(), Error> {
        if self.performance.has_options() {
            return Err(Error::new("--channels, --tracks and --tail need a MIDI file or --demo"));
        }
        let output = self.output(self.block_size)?;
        let rate = output.sample_rate();
        let engine = self.seeded.engine(patch, rate)?;
        let (mut inputs, queue) = Inputs::open();
        if !inputs.is_available() {
            return Err(Error::new(
                "there is no MIDI system to listen to; load ALSA's sequencer (modprobe snd-seq) or start JACK, \
                 or play a MIDI file or --demo",
            ));
        }
        let progress = Arc::<Progress>::default();
        let stream = output.start(Box::new(Live(engine, progress.clone())), Some(queue))?;
        say(format_args!("playing live on {} at {rate} Hz; Ctrl-C stops", output.device().name));
        if !inputs.ports().iter().any(|port| self.wants(port)) {
            let which = if self.midi.is_empty() { "yet" } else { "matches --midi yet" };
            say(format_args!("no MIDI input {which}; plug one in, or try `ouro play --demo`"));
        }
        attend(stream, &progress, || {
            for change in inputs.listen(|port| self.wants(port)) {
                match change {
                    Change::Connected(name) => say(format_args!("listening to {name}")),
                    Change::Disconnected(name) => say(format_args!("{name} has gone")),
                    Change::Failed(name, error) => warn(format_args!("cannot listen to {name}: {error}")),
                }
            }
        })
    }

    fn output(&self, block_size: Option<u32>) -> Result<Output, Error> {
        Output::open(&Request { device: self.device.clone(), sample_rate: self.sample_rate, block_size })
    }

    fn wants(&self, port: &Port) -> bool {
        let is_named = |part: &String| port.name.to_lowercase().contains(&part.to_lowercase());
        if self.midi.is_empty() { !port.is_duplicate } else { self.midi.iter().any(is_named) }
    }
}

/// Waits on a stream, and calls `rescan` now and then.
fn attend(mut stream: Stream, progress: &Progress, mut rescan: impl FnMut()) -> Result<(), Error> {
    let (mut next_scan, mut has_blown_up) = (Instant::now(), false);
    while !progress.is_finished.load(Relaxed) && !interrupts::is_interrupted() {
        if let Some(loss) = stream.loss() {
            let advice = "reconnect it and play again, or pick another from `ouro play --list`";
            return Err(Error::new(format!("{loss}\n{advice}")));
        }
        if Instant::now() >= next_scan {
            rescan();
            next_scan = Instant::now() + RESCAN;
        }
        if !has_blown_up && progress.blow_ups.load(Relaxed) > 0 {
            has_blown_up = true;
            warn("the program blew up; the notes on which it does are silenced");
        }
        std::thread::sleep(POLL);
    }
    options::report_blow_ups(progress.blow_ups.load(Relaxed));
    if let count @ 1.. = stream.dropouts() {
        warn(format_args!(
            "the device reported dropouts ({count}); a larger --block-size or JACK period helps"
        ));
    }
    Ok(())
}

fn list(out: &mut dyn Write) -> Result<(), Error> {
    let outputs = audio::devices().into_iter().map(|device| ["audio output".into(), device.id, device.name]);
    let (inputs, _) = Inputs::open();
    let inputs = inputs.ports().into_iter().map(|port| {
        let remark = if port.is_duplicate { "used only if named by --midi" } else { "" };
        ["MIDI input".into(), port.name, remark.into()]
    });
    table::columns(out, ["kind", "id", "description"], outputs.chain(inputs))
}
