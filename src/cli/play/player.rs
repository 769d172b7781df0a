//! Runs `ouro play` until the song ends, the device goes or the user stops it.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Play;
use super::live::{Changer, LiveSource, Progress};
use crate::cli::audio::{self, Output, Request, Source, Stream};
use crate::cli::console::{clock, say, warn, warning_of};
use crate::cli::interrupts;
use crate::cli::midi_in::{Change, Inputs, Port};
use crate::cli::{options, table};
use crate::engine::{Param, Plan};
use crate::files::set_list::SetList;
use crate::{Error, Renderer};

/// Nobody waits on a song's latency, so it can have a buffer that rides out a busy moment.
const SONG_BLOCK_SIZE: u32 = 2048;

const POLL: Duration = Duration::from_millis(20);
const RESCAN: Duration = Duration::from_millis(500);

struct SongSource(Renderer, Arc<Progress>);

impl Source for SongSource {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.0.process(left, right);
        self.1.blow_ups.store(self.0.blow_ups(), Relaxed);
        self.1.is_finished.store(self.0.is_finished(), Relaxed);
    }

    fn midi(&mut self, _: &[u8]) {}
}

impl Play {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        if self.list {
            return list(out);
        }
        interrupts::catch();
        if self.file.is_some() || self.demo { self.play_song() } else { self.play_live() }
    }

    fn play_song(&self) -> Result<(), Error> {
        let loaded = self.performance.read(self.file.as_deref(), &self.seeded, false)?;
        options::check_side_chain(&loaded.plan, false);
        let block_size = self.block_size.or(Some(SONG_BLOCK_SIZE));
        let length = clock(loaded.song.seconds());
        let output = self.output(block_size)?;
        let rate = output.sample_rate();
        let renderer = self.performance.renderer(loaded, &self.seeded, rate)?;
        let progress = Arc::<Progress>::default();
        let stream = output.start(Box::new(SongSource(renderer, progress.clone())), None)?;
        say(format_args!("playing {length} on {} at {rate} Hz; Ctrl-C stops", output.device().name));
        run_until_done(stream, block_size, &progress, |_| {})
    }

    fn play_live(&self) -> Result<(), Error> {
        let (sound, band) = (&self.seeded.sound, &self.performance.band);
        let (mut orchestration, _) = band.orchestration(sound)?;
        let mut set_list = SetList::default();
        if let Some(path) = &self.set_list {
            set_list = warning_of(|warnings| SetList::open(path, warnings))?;
            let first = set_list
                .sounds
                .first()
                .ok_or_else(|| Error::new("it has no sounds").within(path.display()))?;
            orchestration.default = sound.applied_to(&first.patch)?;
            (orchestration.default.values[Param::PLAYER_SET_LIST], set_list.place) = (1.0, Some(0));
        }
        let player = orchestration.default.layer(0);
        let plan =
            if band.is_given() { orchestration.live_plan() } else { Plan::of(&orchestration.default, &[0]) };
        options::check_side_chain(&plan, false);
        let tuning = orchestration.default.layers().find_map(|layer| layer.tuning.clone());
        drop(orchestration);
        if self.performance.has_options() {
            return Err(Error::new("--channels, --tracks and --tail need a MIDI file or --demo"));
        }
        let output = self.output(self.block_size)?;
        let rate = output.sample_rate();
        let progress = Arc::<Progress>::default();
        let (engine, loader) = self.seeded.engine(&plan, rate)?;
        drop(plan);
        let (source, asked) = LiveSource::new(engine, progress.clone());
        let mut changer = Changer::new(asked, loader, set_list, player);
        let (mut inputs, queue) = Inputs::open();
        if !inputs.is_available() {
            return Err(Error::new(
                "there is no MIDI system to listen to; load ALSA's sequencer (modprobe snd-seq) or start JACK, \
                 or play a MIDI file or --demo",
            ));
        }
        let stream = output.start(Box::new(source), Some(queue))?;
        say(format_args!("playing live on {} at {rate} Hz; Ctrl-C stops", output.device().name));
        if !inputs.ports().iter().any(|port| self.wants(port)) {
            let which = if self.midi.is_empty() { "yet" } else { "matches --midi yet" };
            say(format_args!("no MIDI input {which}; plug one in, or try `ouro play --demo`"));
        }
        run_until_done(stream, self.block_size, &progress, |is_time_to_scan| {
            if !band.is_given() {
                changer.follow(|other| sound.tune(other, tuning.as_ref()));
            }
            if !is_time_to_scan {
                return;
            }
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

/// Waits on a stream. It calls `poll` often, and now and then tells it to look for inputs.
fn run_until_done(
    mut stream: Stream,
    block_size: Option<u32>,
    progress: &Progress,
    mut poll: impl FnMut(bool),
) -> Result<(), Error> {
    let (mut next_scan, mut has_blown_up) = (Instant::now(), false);
    while !progress.is_finished.load(Relaxed) && !interrupts::is_interrupted() {
        if stream.loss().is_some() && stream.is_rerouted() {
            stream = stream.reopen(block_size)?;
            say(format_args!("the output has changed; playing on {}", stream.place()));
        } else if let Some(loss) = stream.loss() {
            let advice = "reconnect it and play again, or pick another from `ouro play --list`";
            return Err(Error::new(format!("{loss}\n{advice}")));
        }
        stream.follow_speakers().into_iter().for_each(say);
        let is_time_to_scan = Instant::now() >= next_scan;
        poll(is_time_to_scan);
        if is_time_to_scan {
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
