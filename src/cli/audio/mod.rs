//! Sound out through cpal, for `ouro play` and `ouro gui`.

mod callback;
mod closing;
mod devices;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfig};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapRb};

pub(super) use self::callback::Source;
use self::callback::{Callback, FORMATS, Shared};
pub(super) use self::closing::Closing;
pub(super) use self::devices::{Device, devices};
use super::midi_in::Queue;
use crate::Error;

/// Short enough to play by hand, and long enough for a thread with no real-time priority.
const USUAL_BLOCK_SIZE: u32 = 512;

/// A device that asks for no samples in this time has gone, whether or not it says so.
const LONGEST_STALL: Duration = Duration::from_secs(8);

/// What the user asked for; the rest is left to the device.
#[derive(Clone, Debug, Default)]
pub(super) struct Request {
    /// A [`Device::id`], or part of a name. With none: JACK if it runs, else the system's default.
    pub device: Option<String>,
    pub sample_rate: Option<u32>,
    pub block_size: Option<u32>,
}

/// A device and the settings that it will run at.
pub(super) struct Output {
    device: Device,
    config: StreamConfig,
    format: SampleFormat,
}

impl Output {
    pub fn open(request: &Request) -> Result<Self, Error> {
        let device = devices::find(request.device.as_deref())?;
        let supported = supported_config(&device, request.sample_rate)?;
        let mut output = Self { config: supported.config(), format: supported.sample_format(), device };
        if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
            let frames = request.block_size.unwrap_or(USUAL_BLOCK_SIZE).max(min).min(max);
            let config = StreamConfig { buffer_size: BufferSize::Fixed(frames), ..output.config };
            // Some devices refuse sizes within the range that they state.
            let trial =
                || output.device.handle.build_output_stream_raw(config, output.format, |_, _| {}, drop, None);
            if min < max && trial().is_ok() {
                output.config = config;
            }
        }
        Ok(output)
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The rate at which the source must be made.
    pub fn sample_rate(&self) -> u32 {
        self.config.sample_rate
    }

    /// Plays `source`, giving it the messages from `midi`, until the stream is dropped.
    pub fn start(&self, source: Box<dyn Source>, midi: Option<Queue>) -> Result<Stream, Error> {
        let shared = Arc::new(Shared::default());
        let mut callback = Callback::new(source, midi, &self.config, shared.clone());
        let (mut faults_in, faults) = HeapRb::new(1).split();
        let counts = shared.clone();
        let on_error = move |error: cpal::Error| match error.kind() {
            ErrorKind::Xrun => drop(counts.dropouts.fetch_add(1, Relaxed)),
            ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
                drop(faults_in.try_push(error));
            }
            // If anything else stops the sound, the stall shows it.
            _ => {}
        };
        let handle = (self.device.handle)
            .build_output_stream_raw(
                self.config,
                self.format,
                move |data, _| callback.fill(data),
                on_error,
                None,
            )
            .and_then(|handle| handle.play().map(|()| handle))
            .map_err(|error| self.device.failure(&error))?;
        let name = self.device.name.clone();
        Ok(Stream {
            _handle: Closing::new(handle),
            name,
            shared,
            faults,
            checked: Instant::now(),
            stalled: Duration::ZERO,
            loss: None,
        })
    }
}

/// The device's own settings, unless another rate is wanted or their format is not one of ours.
fn supported_config(device: &Device, sample_rate: Option<u32>) -> Result<SupportedStreamConfig, Error> {
    let usual = device.handle.default_output_config().map_err(|error| device.failure(&error))?;
    let rate = sample_rate.unwrap_or(usual.sample_rate());
    if rate == usual.sample_rate() && FORMATS.contains(&usual.sample_format()) {
        return Ok(usual);
    }
    let ranges = device.handle.supported_output_configs().map_err(|error| device.failure(&error))?;
    let fitting =
        ranges.filter(|range| range.contains_rate(rate) && FORMATS.contains(&range.sample_format()));
    fitting.max_by(|a, b| a.cmp_default_heuristics(b)).map(|range| range.with_sample_rate(rate)).ok_or_else(
        || {
            let (name, own) = (&device.name, usual.sample_rate());
            Error::new(format!("{name} cannot play at {rate} Hz; without --sample-rate it plays at {own}"))
        },
    )
}

/// A running output. Dropping it fades the sound out and closes the device.
pub(super) struct Stream {
    _handle: Closing<cpal::Stream>,
    name: String,
    shared: Arc<Shared>,
    faults: HeapCons<cpal::Error>,
    checked: Instant,
    stalled: Duration,
    loss: Option<Error>,
}

impl Stream {
    /// Why the sound has stopped for good, if it has. Call it a few times a second.
    pub fn loss(&mut self) -> Option<Error> {
        // A long gap between calls means that the whole process was suspended, device and all.
        let waited =
            std::mem::replace(&mut self.checked, Instant::now()).elapsed().min(Duration::from_secs(1));
        self.stalled =
            if self.shared.has_run.swap(false, Relaxed) { Duration::ZERO } else { self.stalled + waited };
        let stall = || (self.stalled > LONGEST_STALL).then(|| "it stopped asking for sound".to_owned());
        if let Some(cause) = self.faults.try_pop().map(|fault| fault.to_string()).or_else(stall) {
            let (name, cause) = (&self.name, cause.trim_end_matches('.'));
            self.loss.get_or_insert(Error::new(format!("lost {name}: {cause}")));
        }
        self.loss.clone()
    }

    /// How often the device has run out of samples.
    pub fn dropouts(&self) -> u64 {
        self.shared.dropouts.load(Relaxed)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.shared.is_stopping.store(true, Relaxed);
        let deadline = Instant::now() + Duration::from_secs(1);
        while self.loss().is_none() && !self.shared.has_stopped.load(Relaxed) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

/// Stops the ALSA library printing its own account of each missing device, on this thread.
pub(super) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
}
