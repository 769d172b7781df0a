//! Playing into PipeWire's ALSA plugin with blocking writes.
//!
//! cpal asks a device for its poll descriptors once. Before version 0.3.85 the plugin clears its wake-up
//! only when it is asked for them, so cpal's thread would spin. A blocking write asks each time.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

use alsa::pcm::{Access, Format, Frames, HwParams, PCM};
use alsa::{Direction, ValueOr};
use cpal::{BufferSize, ErrorKind, StreamConfig};

use super::callback::Callback;

/// For a stream that asks for no size.
const USUAL_PERIOD: Frames = 1024;

/// The thread that plays. Dropping this ends it.
pub(super) struct Writer {
    is_closed: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

/// The ALSA device of this name, if it leads to PipeWire.
pub(super) fn open(name: &str) -> Option<PCM> {
    // A blocking open would wait for a busy card.
    let (pcm, mut about) =
        (PCM::new(name, Direction::Playback, true).ok()?, alsa::Output::buffer_open().ok()?);
    pcm.dump(&mut about).ok()?;
    drop(pcm);
    about.to_string().contains("PipeWire").then(|| PCM::new(name, Direction::Playback, false).ok())?
}

impl Writer {
    pub fn start(
        pcm: PCM,
        config: StreamConfig,
        mut callback: Callback,
        mut on_error: impl FnMut(cpal::Error) + Send + 'static,
    ) -> Result<Self, cpal::Error> {
        let channels = usize::from(config.channels);
        let mut samples = vec![0.0_f32; configure(&pcm, config).map_err(lost)? * channels];
        let is_closed = Arc::new(AtomicBool::new(false));
        let goes_on = {
            let is_closed = is_closed.clone();
            move || !is_closed.load(Relaxed)
        };
        let mut play = move |on_xrun: &mut dyn FnMut()| {
            let device = pcm.io_f32()?;
            while goes_on() {
                callback.fill(&mut samples);
                let (mut unwritten, mut has_failed) = (&samples[..], false);
                while !unwritten.is_empty() && goes_on() {
                    match device.writei(unwritten) {
                        Ok(frames) => unwritten = &unwritten[frames * channels..],
                        // A server that has gone looks like one underrun after another.
                        Err(error) if std::mem::replace(&mut has_failed, true) => return Err(error),
                        Err(error) => pcm.try_recover(error, true).map(|()| on_xrun())?,
                    }
                }
            }
            Ok(())
        };
        let thread = thread::Builder::new().name("ouro-pipewire".to_owned()).spawn(move || {
            if let Err(error) = play(&mut || on_error(ErrorKind::Xrun.into())) {
                on_error(lost(error));
            }
        });
        Ok(Self {
            is_closed,
            thread: Some(thread.map_err(|error| {
                cpal::Error::with_message(ErrorKind::DeviceNotAvailable, error.to_string())
            })?),
        })
    }
}

/// Sets up two periods, as cpal does, and returns the frames in one.
fn configure(pcm: &PCM, config: StreamConfig) -> alsa::Result<usize> {
    let hardware = HwParams::any(pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(Format::float())?;
    hardware.set_channels(config.channels.into())?;
    hardware.set_rate(config.sample_rate, ValueOr::Nearest)?;
    let wanted =
        if let BufferSize::Fixed(frames) = config.buffer_size { frames as Frames } else { USUAL_PERIOD };
    let period = hardware.set_period_size_near(wanted, ValueOr::Nearest)?;
    let buffer = hardware.set_buffer_size_near(2 * period)?;
    pcm.hw_params(&hardware)?;
    let software = pcm.sw_params_current()?;
    software.set_start_threshold(buffer)?;
    pcm.sw_params(&software).map(|()| period as usize)
}

fn lost(error: alsa::Error) -> cpal::Error {
    cpal::Error::with_message(ErrorKind::DeviceNotAvailable, format!("PipeWire does not answer ({error})"))
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.is_closed.store(true, Relaxed);
        drop(self.thread.take().map(JoinHandle::join));
    }
}
