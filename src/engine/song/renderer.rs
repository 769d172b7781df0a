//! Plays a song through an engine, a block at a time.

use super::{Sequencer, Song, TimedAction};
use crate::Error;
use crate::dsp::simd::TICK;
use crate::engine::{Engine, Patch, Plan, Tapped};

/// The longest wait for silence after a song's end.
const LONGEST_TAIL_SECONDS: f64 = 30.0;

/// What still sounds at the end of the longest tail is faded out over this time, so that it ends with no click.
const FADE_SECONDS: f64 = 0.5;

/// Turns a song into samples. Sample 0 is the song's time 0, and neither the samples nor their
/// number depend on the size of the blocks. The song's end releases every note and pedal.
///
/// ```
/// use ouro::{Patch, Renderer, Song};
///
/// // Middle C for half a second.
/// let song = Song::from_midi(b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90<d\x60<\0\0\xff/\0")?;
/// let mut renderer = Renderer::new(song, &Patch::preset("init")?, 48_000, 0)?.with_tail(1.0);
/// let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
/// let mut length = 0;
/// while !renderer.is_finished() {
///     length += renderer.process(&mut left, &mut right);
/// }
/// assert_eq!(length, 72_000);
/// # Ok::<(), ouro::Error>(())
/// ```
pub struct Renderer {
    engine: Engine,
    actions: Vec<TimedAction>,
    sequencer: Sequencer,
    /// The samples at which the song ends and at which the render does, from the sequencer's start.
    song_end: u64,
    end: u64,
    stops_at_silence: bool,
}

impl Renderer {
    /// A render that lasts until the sound has died away, or for 30 seconds after the song's end.
    pub fn new(song: Song, patch: &Patch, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        let engine = Engine::checked(&Plan::of(patch, &song.ports()), sample_rate, seed)?;
        Ok(Self::with_engine(song, engine, sample_rate))
    }

    /// A render like that of [`Renderer::new`], on an engine that already has the song's ports.
    pub(crate) fn with_engine(song: Song, engine: Engine, sample_rate: u32) -> Self {
        let sequencer = Sequencer::new(sample_rate, true);
        let song_end = sequencer.samples(song.seconds);
        let end = song_end + sequencer.samples(LONGEST_TAIL_SECONDS);
        Self { engine, actions: song.actions, sequencer, song_end, end, stops_at_silence: true }
    }

    /// Makes the render last exactly this long after the song's end.
    #[must_use]
    pub fn with_tail(self, seconds: f64) -> Self {
        Self {
            end: self.song_end.saturating_add(self.sequencer.samples(seconds)),
            stops_at_silence: false,
            ..self
        }
    }

    /// Lets the layers play on all cores, `block_size` samples at most at a time. The samples are the same, but rendering then allocates and waits.
    pub(crate) fn offline(mut self, block_size: usize) -> Self {
        self.sequencer.offline_block = Some(block_size);
        self
    }

    /// Overwrites both channels with the next samples, and returns how many of them belong to the
    /// render. The rest are zero.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        self.process_with_input(&[], left, right)
    }

    /// Renders as [`Renderer::process`] does, with a mono side chain. `input` counts as silent past its end.
    pub fn process_with_input(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) -> usize {
        self.process_stems(input, left, right, &mut [])
    }

    /// Renders the next samples, and overwrites each of the `stems`, which are as long as `left`, with its own
    /// output's.
    pub(crate) fn process_stems(
        &mut self,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
        stems: &mut [[Vec<f32>; 2]],
    ) -> usize {
        stems.iter_mut().flatten().for_each(|channel| channel.fill(0.0));
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length && !self.is_finished() {
            let (start, stop) = (self.sequencer.position, self.next_stop().min(self.end));
            let next = done + (stop - start).min((length - done) as u64) as usize;
            let mut tap = |tapped: Tapped| {
                if let Some(stem) = stems.get_mut(tapped.output - 1) {
                    tapped.add_to(stem.each_mut().map(|channel| &mut channel[done..]));
                }
                false
            };
            let (input, main) =
                (input.get(done..).unwrap_or_default(), [&mut left[done..next], &mut right[done..next]]);
            self.sequencer.process(&self.actions, &mut self.engine, input, main, &mut tap);
            let fade_length = if self.stops_at_silence { self.sequencer.samples(FADE_SECONDS) } else { 0 };
            for channel in stems.iter_mut().flatten().map(Vec::as_mut_slice).chain([&mut *left, &mut *right])
            {
                fade(fade_length, self.end - start, &mut channel[done..next]);
            }
            done = next;
            let position = self.sequencer.position;
            // The engine falls silent only on a point of the control grid.
            let may_stop = position > self.song_end && position.is_multiple_of(TICK as u64);
            if self.stops_at_silence && may_stop && self.engine.is_silent() {
                self.end = position;
            }
        }
        left[done..].fill(0.0);
        right[done..].fill(0.0);
        done
    }

    /// Whether every sample has been given.
    pub fn is_finished(&self) -> bool {
        self.sequencer.position >= self.end
    }

    /// The most samples that the whole render can have.
    pub(crate) fn most_samples(&self) -> u64 {
        self.end
    }

    /// Whether the render gave up waiting for silence.
    pub(crate) fn was_faded(&self) -> bool {
        self.stops_at_silence && self.is_finished() && !self.engine.is_silent()
    }

    /// How many voices have been silenced because their program blew up.
    pub(crate) fn blow_ups(&self) -> u64 {
        self.engine.blow_ups()
    }

    /// Ends the song if this is its last sample, and returns the next sample that needs attention.
    fn next_stop(&mut self) -> u64 {
        let position = self.sequencer.position;
        if position < self.song_end {
            return self.song_end;
        }
        if position == self.song_end {
            self.sequencer.play_due(&self.actions, &mut self.engine, 1);
            self.engine.release_everything();
        }
        if self.stops_at_silence { (position + 1).next_multiple_of(TICK as u64) } else { self.end }
    }
}

/// Fades out the last `length` samples of a render that has so many `remaining`.
fn fade(length: u64, remaining: u64, channel: &mut [f32]) {
    if length == 0 || remaining > length + channel.len() as u64 {
        return;
    }
    for (sample, remaining) in channel.iter_mut().zip((0..remaining).rev()) {
        *sample *= (remaining as f32 / length as f32).min(1.0).powi(2);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;
    use crate::engine::song::Action;

    /// Notes and sends, which can be played ahead of the mix, among events that must wait for it.
    fn busy_song() -> Song {
        let mut random = Pcg32::seed_from_u64(1);
        let mut action = |step: u16| {
            let (channel, [first, second]) =
                (random.random_range(7..11), [(); 2].map(|()| random.random_range(30..100)));
            let action = match random.random_range(0..40) {
                0 => Action::Tempo(u32::from(first) * 10_000),
                1 => Action::Midi([0xb0 | channel, 120, 0]),
                2..6 => Action::Midi([0xc0 | channel, first, 0]),
                6..12 => Action::Midi([0xb0 | channel, 91 + first % 2 * 2, second]),
                12..16 => Action::Midi([0xb0 | channel, 123, 0]),
                _ => Action::Midi([0x90 | channel, first, second]),
            };
            TimedAction { seconds: f64::from(step) / 130.0, port: 0, action }
        };
        Song { actions: (0..260).map(&mut action).collect(), seconds: 2.0, warnings: Vec::new() }
    }

    #[test]
    fn playing_ahead_of_the_mix_gives_the_samples_of_real_time() {
        let band = Patch::preset("general-midi").unwrap();
        let render = |offline_block: Option<usize>| {
            let mut renderer = Renderer::new(busy_song(), &band, 16_000, 0).unwrap().with_tail(0.5);
            renderer.sequencer.offline_block = offline_block;
            let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 40_000]);
            for (left, right) in left.chunks_mut(9000).zip(right.chunks_mut(9000)) {
                assert_eq!(renderer.process(left, right), left.len());
            }
            [left, right]
        };
        let real_time = render(None);
        assert!(crate::measure::peak(&real_time[0]) > 0.05);
        for block in [2048, 300, 7] {
            assert!(render(Some(block)) == real_time, "in blocks of {block}");
        }
    }
}
