//! Sound out through cpal, for `ouro play` and `ouro gui`.

mod callback;
mod converter;
mod devices;
mod patchbay;
#[cfg(target_os = "linux")]
mod pipewire;
mod priority;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfig};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapRb};

pub(super) use self::callback::Source;
use self::callback::{Callback, FORMATS, Feed, StreamStatus};
use self::devices::{DEFAULT, JACK};
pub(super) use self::devices::{Device, devices};
use self::patchbay::Patchbay;
use super::closing::Closing;
use super::midi_in::Queue;
use crate::Error;

/// Short enough to play by hand, and long enough for a thread with no real-time priority.
const USUAL_BLOCK_SIZE: u32 = 512;

/// A device that asks for no samples in this time has gone, whether or not it says so.
const LONGEST_STALL: Duration = Duration::from_secs(8);

/// How often JACK is asked where the speakers are.
const PATCHING: Duration = Duration::from_millis(250);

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
            // For WASAPI, cpal states the device's period as the only size, yet any larger buffer is taken.
            let is_open_ended = cfg!(windows) && output.device.id != JACK && request.block_size.is_some();
            let max = if is_open_ended && min == max { u32::MAX } else { max };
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
        self.play(Feed { source, midi, sample_rate: self.sample_rate() })
    }

    fn play(&self, feed: Feed) -> Result<Stream, Error> {
        let (status, (keeper, kept)) = (Arc::new(StreamStatus::default()), mpsc::channel());
        let callback = Callback::new(feed, keeper, &self.config, status.clone())?;
        let (mut faults_in, faults) = HeapRb::new(1).split();
        let counts = status.clone();
        let on_error = move |error: cpal::Error| match error.kind() {
            ErrorKind::Xrun => drop(counts.dropouts.fetch_add(1, Relaxed)),
            ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
                drop(faults_in.try_push(error));
            }
            // If anything else stops the sound, the stall shows it.
            _ => {}
        };
        let patchbay = (self.device.id == JACK).then(Patchbay::open).flatten();
        let handle = self.connect(callback, on_error).map_err(|error| self.device.failure(&error))?;
        let name = self.device.name.clone();
        Ok(Stream {
            _handle: Closing::new(handle),
            name,
            sample_rate: self.config.sample_rate,
            is_jack: self.device.id == JACK,
            is_default: self.device.id == DEFAULT,
            patchbay,
            next_patching: Instant::now(),
            feed: Some(kept),
            status,
            faults,
            checked: Instant::now(),
            stalled: Duration::ZERO,
            loss: None,
            is_rerouted: false,
        })
    }

    /// Plays for as long as what it returns is kept.
    fn connect(
        &self,
        mut callback: Callback,
        on_error: impl FnMut(cpal::Error) + Send + 'static,
    ) -> Result<Box<dyn Send>, cpal::Error> {
        #[cfg(target_os = "linux")]
        if let Some(pcm) = (self.device.id != JACK).then(|| pipewire::open(&self.device.id)).flatten() {
            return Ok(Box::new(pipewire::Writer::start(pcm, self.config, callback, on_error)?));
        }
        let fill = move |data: &mut _, _: &_| callback.fill_any(data);
        let stream =
            self.device.handle.build_output_stream_raw(self.config, self.format, fill, on_error, None)?;
        stream.play()?;
        Ok(Box::new(stream))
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
    _handle: Closing<Box<dyn Send>>,
    name: String,
    sample_rate: u32,
    /// JACK gives its clients their priority and their buffer size.
    is_jack: bool,
    is_default: bool,
    patchbay: Option<Patchbay>,
    next_patching: Instant,
    /// Gives back what is being played, once the stream has closed.
    feed: Option<Receiver<Feed>>,
    status: Arc<StreamStatus>,
    faults: HeapCons<cpal::Error>,
    checked: Instant,
    stalled: Duration,
    loss: Option<Error>,
    is_rerouted: bool,
}

impl Stream {
    /// Why the sound has stopped for good, if it has. Call it a few times a second.
    pub fn loss(&mut self) -> Option<Error> {
        self.is_real_time();
        // A long gap between calls means that the whole process was suspended, device and all.
        let waited =
            std::mem::replace(&mut self.checked, Instant::now()).elapsed().min(Duration::from_secs(1));
        self.stalled =
            if self.status.has_run.swap(false, Relaxed) { Duration::ZERO } else { self.stalled + waited };
        let stall = || (self.stalled > LONGEST_STALL).then(|| "it stopped asking for sound".to_owned());
        let fault = self.faults.try_pop();
        self.is_rerouted |= (self.is_default || self.is_jack)
            && fault.as_ref().is_some_and(|fault| fault.kind() == ErrorKind::StreamInvalidated);
        if let Some(cause) = fault.map(|fault| fault.to_string()).or_else(stall) {
            let (name, cause) = (&self.name, cause.trim_end_matches('.'));
            self.loss.get_or_insert(Error::new(format!("lost {name}: {cause}")));
        }
        self.loss.clone()
    }

    /// Whether the [`loss`](Self::loss) is only that the system has another default output now, or JACK
    /// another rate.
    pub fn is_rerouted(&self) -> bool {
        self.is_rerouted
    }

    /// Follows JACK's speakers, and says where the sound has gone if they have changed.
    pub fn follow_speakers(&mut self) -> Option<String> {
        if Instant::now() < self.next_patching || self.loss().is_some() {
            return None;
        }
        self.next_patching = Instant::now() + PATCHING;
        self.patchbay.as_mut()?.follow()
    }

    /// Plays on from the same sample, on JACK or the default output as they now are.
    pub fn reopen(mut self, block_size: Option<u32>) -> Result<Self, Error> {
        let device = Some(if self.is_jack { JACK } else { DEFAULT }.to_owned());
        let (feed, dropouts) = (self.feed.take(), self.dropouts());
        drop(self);
        let feed = feed.and_then(|feed| feed.recv_timeout(LONGEST_STALL).ok());
        let feed = feed.ok_or_else(|| Error::new("the last audio output will not close"))?;
        let open = |sample_rate| Output::open(&Request { device: device.clone(), sample_rate, block_size });
        let stream = open(Some(feed.sample_rate)).or_else(|_| open(None))?.play(feed)?;
        stream.status.dropouts.fetch_add(dropouts, Relaxed);
        Ok(stream)
    }

    /// The device's name and rate.
    pub fn place(&self) -> String {
        format!("{} at {} Hz", self.name, self.sample_rate)
    }

    /// Asks for real-time priority when it is time to, and says whether it was given, once that is known.
    pub fn is_real_time(&self) -> Option<bool> {
        if self.is_jack { None } else { self.status.priority.ask(self.sample_rate) }
    }

    /// The frames that the device last asked for, and whether another number can be chosen.
    #[cfg(feature = "gui")]
    pub fn block_size(&self) -> (u32, bool) {
        (self.status.block_size.load(Relaxed), !self.is_jack)
    }

    /// How often the device has run out of samples.
    pub fn dropouts(&self) -> u64 {
        self.status.dropouts.load(Relaxed)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.status.is_stopping.store(true, Relaxed);
        let deadline = Instant::now() + Duration::from_secs(1);
        while self.loss().is_none() && !self.status.has_stopped.load(Relaxed) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;

    use super::*;

    /// Counts the frames that it has made, and publishes the count.
    struct Counter(u64, Arc<AtomicU64>);

    impl Source for Counter {
        fn process(&mut self, left: &mut [f32], _: &mut [f32]) {
            self.0 += left.len() as u64;
            assert!(self.1.swap(self.0, Relaxed) < self.0);
        }

        fn midi(&mut self, _: &[u8]) {}
    }

    #[test]
    fn a_closed_stream_gives_its_source_back_where_it_was() {
        let (frames, (keeper, feed)) = (Arc::new(AtomicU64::new(0)), mpsc::channel());
        let config = StreamConfig { channels: 2, sample_rate: 8000, buffer_size: BufferSize::Default };
        let mut source: Box<dyn Source> = Box::new(Counter(0, frames.clone()));
        source.process(&mut [0.0; 5], &mut [0.0; 5]);
        drop(Callback::new(Feed { source, midi: None, sample_rate: 8000 }, keeper, &config, Arc::default()));
        feed.try_recv().unwrap().source.process(&mut [0.0; 3], &mut [0.0; 3]);
        assert_eq!(frames.load(Relaxed), 8);
    }
}
