//! Plays MIDI files and records, as the window asks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use ringbuf::traits::{Consumer, Producer};

use super::performance::Controls;
use super::take::Take;
use crate::editor::devices::{DeviceRequest, Devices};
use crate::engine::song::accompaniment::Command;
use crate::engine::song::playback::Playback;
use crate::files::midi::cue::Cue;
use crate::shared::Shared;
use crate::{Engine, Error};

pub(super) struct Deck {
    shared: Arc<Shared>,
    devices: Devices,
    /// Where takes go.
    folder: Option<PathBuf>,
    controls: Option<Controls>,
    song: Option<PathBuf>,
    take: Option<Take>,
}

impl Deck {
    pub fn new(shared: Arc<Shared>, devices: Devices, folder: Option<PathBuf>) -> Self {
        Self { shared, devices, folder, controls: None, song: None, take: None }
    }

    /// Follows a change of output, which ends the song and the take.
    pub fn connect(&mut self, controls: Option<Controls>) {
        self.finish_take();
        self.controls = controls;
        self.send_settings();
    }

    fn send_settings(&mut self) {
        let shown = self.devices.deck().clone();
        self.controls.iter().for_each(|controls| controls.flags.loops.store(shown.loops, Relaxed));
        self.send(Command::Tempo(shown.tempo));
    }

    fn send(&mut self, command: Command) {
        if let Some(controls) = &mut self.controls {
            // The queue fills only when the output has stalled, and is then about to be replaced.
            let _ = controls.commands.try_push(command);
        }
    }

    /// Does what is asked of it, and keeps the take and the window up to date.
    pub fn tend(&mut self, request: Option<&DeviceRequest>) {
        let outcome = match request {
            Some(DeviceRequest::Song(path)) => self.play(path.clone(), None),
            Some(DeviceRequest::Play(true)) => self.play_again(),
            Some(&DeviceRequest::Band(has_band)) => {
                self.devices.deck().has_band = has_band;
                if self.controls.as_ref().and_then(Controls::position).is_some() {
                    self.play_again()
                } else {
                    Ok(())
                }
            }
            Some(DeviceRequest::Record(true)) => self.begin_take(),
            Some(other) => {
                self.adjust(other);
                Ok(())
            }
            None => Ok(()),
        };
        let written = self.write_take().inspect_err(|_| self.stop_recording());
        if let Err(why) = outcome.and(written) {
            self.devices.list().fault = Some(why.to_string());
        }
        self.controls.iter_mut().for_each(|controls| _ = controls.finished.clear());
        let mut shown = self.devices.deck();
        shown.position = self.controls.as_ref().and_then(Controls::position);
        let recording = self.take.as_ref().zip(self.controls.as_ref());
        shown.recorded =
            recording.map(|(take, controls)| (take.frames / u64::from(controls.sample_rate)) as u32);
    }

    fn adjust(&mut self, request: &DeviceRequest) {
        match *request {
            DeviceRequest::Play(_) => self.send(Command::Stop),
            DeviceRequest::Record(_) => self.finish_take(),
            DeviceRequest::Tempo => self.send_settings(),
            DeviceRequest::Loop(loops) => {
                self.devices.deck().loops = loops;
                self.send_settings();
            }
            _ => {}
        }
    }

    fn play_again(&mut self) -> Result<(), Error> {
        let has_band = self.devices.deck().has_band;
        self.song.clone().map_or(Ok(()), |path| self.play(path, Some(has_band)))
    }

    /// Plays a file on the General MIDI band, or on the window's sound. A new one has the band if it has several parts.
    fn play(&mut self, path: PathBuf, has_band: Option<bool>) -> Result<(), Error> {
        let Cue { song, band } = Cue::read(&path, self.shared.patch(), has_band)?;
        let warning = song.warnings().next().filter(|_| has_band.is_none());
        self.devices.deck().show_song(&path, song.seconds(), band.is_some(), warning);
        self.song = Some(path);
        let rate = self.controls.as_ref().ok_or_else(no_output)?.sample_rate;
        let engine = band.map(|band| Engine::checked(&band, rate, 0)).transpose()?;
        self.send(Command::Play(Playback::new(song, engine, rate)));
        Ok(())
    }

    fn begin_take(&mut self) -> Result<(), Error> {
        self.finish_take();
        let controls = self.controls.as_mut().ok_or_else(no_output)?;
        let folder =
            self.folder.as_ref().ok_or_else(|| Error::new("there is no home folder to record to"))?;
        let take = self.take.insert(Take::begin(folder, controls.sample_rate)?);
        self.devices.deck().take = Some(take.path.clone());
        controls.tap.clear();
        controls.flags.lost.store(0, Relaxed);
        controls.flags.is_recording.store(true, Relaxed);
        Ok(())
    }

    fn write_take(&mut self) -> Result<(), Error> {
        let (Some(take), Some(controls)) = (&mut self.take, &mut self.controls) else { return Ok(()) };
        let (left, right): (Vec<_>, Vec<_>) = controls.tap.pop_iter().map(<(f32, f32)>::from).unzip();
        take.append(&left, &right)?;
        match controls.flags.lost.load(Relaxed) {
            0 => Ok(()),
            _ => Err(Error::new(format!("the disk fell behind, so {} ends here", take.path.display()))),
        }
    }

    fn finish_take(&mut self) {
        match (self.write_take(), &self.take) {
            (Err(why), _) => self.devices.list().fault = Some(why.to_string()),
            (Ok(()), Some(take)) => {
                self.devices.deck().message = Some(format!("Recorded {}", take.path.display()))
            }
            (Ok(()), None) => {}
        }
        self.stop_recording();
    }

    fn stop_recording(&mut self) {
        self.controls.iter().for_each(|controls| controls.flags.is_recording.store(false, Relaxed));
        self.take = None;
    }
}

impl Drop for Deck {
    fn drop(&mut self) {
        self.finish_take();
    }
}

fn no_output() -> Error {
    Error::new("no audio output is running; the Setup page lists them")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::audio::Source;
    use crate::cli::gui::performance::Performance;
    use crate::files::midi::arrangement::{GENERAL_MIDI, Orchestration};
    use crate::files::midi::{self, Parts};
    use crate::{Patch, Renderer, Song};

    const RATE: u32 = 8000;
    /// Middle C for half a second.
    const FILE: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90<d\x60<\0\0\xff/\0";

    #[test]
    fn a_recorded_file_is_what_the_renderer_makes_and_is_whole_before_it_is_finished() {
        let (home, patch) = (tempfile::tempdir().unwrap(), Patch::preset("init").unwrap());
        let (shared, devices) = (Shared::new(&patch), Devices::new(std::sync::mpsc::channel().0));
        let (mut performance, controls) = Performance::new(shared.start(RATE).unwrap(), RATE);
        let mut deck = Deck::new(shared.clone(), devices.clone(), Some(home.path().to_owned()));
        deck.connect(Some(controls));
        let song = home.path().join("song.mid");
        deck.tend(Some(&DeviceRequest::Song(song.clone())));
        assert!(devices.list().fault.take().unwrap().contains("song.mid"));

        std::fs::write(&song, FILE).unwrap();
        std::fs::write(home.path().join("take-001.wav"), "an older take").unwrap();
        [DeviceRequest::Record(true), DeviceRequest::Song(song)]
            .iter()
            .for_each(|request| deck.tend(Some(request)));
        let mut run = |deck: &mut Deck| {
            let ([mut left, mut right], mut counts) = ([[0.0; 300]; 2], 0);
            (0..20).for_each(|_| {
                counts +=
                    allocation_counter::measure(|| performance.process(&mut left, &mut right)).count_total
            });
            deck.tend(None);
            assert_eq!(counts, 0);
            devices.deck().position
        };
        assert_eq!(run(&mut deck), None);
        let (mut left, mut right) = ([0.0; 6000], [0.0; 6000]);
        Renderer::new(Song::from_midi(FILE).unwrap(), &patch, RATE, 0)
            .unwrap()
            .with_tail(1.0)
            .process(&mut left, &mut right);
        let wav = hound::WavReader::open(home.path().join("take-002.wav")).unwrap();
        let recorded: Vec<_> =
            wav.into_samples::<i32>().step_by(2).map(|sample| sample.unwrap() as f32 / 8_388_608.0).collect();
        assert!(recorded.len() == left.len() && left.iter().any(|sample| sample.abs() > 0.01));
        assert!(recorded.iter().zip(left).all(|(recorded, rendered)| (recorded - rendered).abs() < 1e-6));

        [DeviceRequest::Loop(true), DeviceRequest::Play(true)]
            .iter()
            .for_each(|request| deck.tend(Some(request)));
        assert_eq!(run(&mut deck), Some(0));
    }

    #[test]
    fn a_song_of_several_parts_plays_the_band_as_render_does_on_each_of_its_ports() {
        // A harp on the first port, and on the second a marimba on the same channel, and a drum.
        let first = b"MTrk\0\0\0\x0f\0\xc0\x2e\0\x90<d\x60\x80<\0\0\xff/\0";
        let second = b"MTrk\0\0\0\x18\0\xff!\x01\x01\0\xc0\x0c\0\x90Cd\0\x99&d\x60\x80C\0\0\xff/\0";
        let (home, shared) =
            (tempfile::tempdir().unwrap(), Shared::new(&Patch::preset("init-sine").unwrap()));
        let song = home.path().join("song.mid");
        std::fs::write(&song, [&b"MThd\0\0\0\x06\0\x01\0\x02\0\x60"[..], first, second].concat()).unwrap();
        let band = Orchestration { default: Patch::preset(GENERAL_MIDI).unwrap(), assignments: Vec::new() };
        let score = midi::read(&song, &Parts { drummers: band.drummers(), ..Parts::default() }).unwrap();
        let engine =
            Engine::checked(&band.plan(&score, &band.parts(&score), false).unwrap(), RATE, 0).unwrap();
        let [mut expected, mut left, mut right] = [[0.0; 6000]; 3];
        Renderer::with_engine(score.song, engine, RATE).process(&mut expected, &mut right);

        let devices = Devices::new(std::sync::mpsc::channel().0);
        let (mut performance, controls) = Performance::new(shared.start(RATE).unwrap(), RATE);
        let mut deck = Deck::new(shared.clone(), devices.clone(), None);
        deck.connect(Some(controls));
        deck.tend(Some(&DeviceRequest::Song(song)));
        assert_eq!(allocation_counter::measure(|| performance.process(&mut left, &mut right)).count_total, 0);
        assert!(devices.deck().has_band && left == expected && crate::measure::peak(&left) > 0.01);

        // The keys go on playing the window's own sound.
        performance.midi(&[0x90, 81, 100]);
        performance.process(&mut left, &mut right);
        assert!(crate::measure::level_at(&left, RATE, 880.0) > 0.05);
    }
}
