//! Plays a song through its engines, a block at a time.

use super::cores::{self, Share};
use super::mixer::Mixer;
use super::{Player, Song};
use crate::Error;
use crate::engine::{Engine, Patch};

/// The longest wait for silence after a song's end.
const LONGEST_TAIL_SECONDS: f64 = 30.0;

/// What still sounds then is faded out over this time, so that it ends with no click.
const FADE_SECONDS: f64 = 0.5;

/// The engine falls silent only on multiples of this, so those are the places to look.
const SILENCE_GRID: u64 = 64;

/// Fewer samples than this are not worth sharing out among the cores.
const SHORTEST_SHARED: usize = 1024;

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
    players: Vec<Player>,
    mixer: Mixer,
    sample_rate: f64,
    /// Samples so far. The next two count from the same start.
    position: u64,
    song_end: u64,
    end: u64,
    stops_at_silence: bool,
    /// The most that an engine makes at a time.
    block_size: usize,
    /// Room for each player's samples, if they play on all cores.
    shares: Vec<Share>,
}

impl Renderer {
    /// A render that lasts until the sound has died away, or for 30 seconds after the song's end.
    pub fn new(song: Song, patch: &Patch, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        let seconds = song.seconds;
        let player = |actions| Ok(Player::new(Engine::new(patch, sample_rate, seed)?, actions, 0));
        let players = song.into_ports().into_iter().map(player).collect::<Result<_, Error>>()?;
        Ok(Self::of_players(players, seconds, sample_rate))
    }

    /// A render of a song that lasts so many `seconds`.
    pub(crate) fn of_players(players: Vec<Player>, seconds: f64, sample_rate: u32) -> Self {
        let mixer = Mixer::new(sample_rate, players.iter().any(|player| player.engine.limits()));
        let sample_rate = f64::from(sample_rate);
        let song_end = (seconds * sample_rate).round() as u64;
        let end = song_end + (LONGEST_TAIL_SECONDS * sample_rate) as u64;
        Self {
            players,
            mixer,
            sample_rate,
            position: 0,
            song_end,
            end,
            stops_at_silence: true,
            block_size: usize::MAX,
            shares: Vec::new(),
        }
    }

    /// Makes the render last exactly this long after the song's end.
    #[must_use]
    pub fn with_tail(self, seconds: f64) -> Self {
        Self { end: self.song_end.saturating_add(self.samples(seconds)), stops_at_silence: false, ..self }
    }

    /// Has several engines play on all cores, with the same samples. It then allocates and waits.
    pub(crate) fn offline(self, block_size: usize) -> Self {
        let count = if self.players.len() > 1 { self.players.len() } else { 0 };
        Self { block_size, shares: vec![Default::default(); count], ..self }
    }

    /// Overwrites both channels with the next samples, and returns how many of them belong to the
    /// render. The rest are zero.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        self.process_with_input(&[], left, right)
    }

    /// The same with a mono side chain, which counts as silent past its end.
    pub fn process_with_input(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) -> usize {
        self.process_parts(input, left, right, |_, _, _| {})
    }

    /// The same, giving `hear` what each engine adds: its part, an offset and both channels from there.
    pub(crate) fn process_parts(
        &mut self,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
        mut hear: impl FnMut(usize, usize, [&[f32]; 2]),
    ) -> usize {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length && !self.is_finished() {
            let span = self.next_stop().min(self.end) - self.position;
            let next = done + span.min((length - done) as u64) as usize;
            let Self { position, sample_rate, end, block_size, .. } = *self;
            let fade_length = if self.stops_at_silence { self.samples(FADE_SECONDS) } else { 0 };
            let play = |player: &mut Player, offset: usize, left: &mut [f32], right: &mut [f32]| {
                let (position, input) =
                    (position + offset as u64, input.get(done + offset..).unwrap_or_default());
                player.process(position, sample_rate, block_size, input, [left, right]);
                fade(fade_length, end - position, left, right);
            };
            let (left, right) = (&mut left[done..next], &mut right[done..next]);
            if self.shares.is_empty() || left.len() < SHORTEST_SHARED {
                self.mixer.mix(&mut self.players, left, right, |player, offset, left, right| {
                    play(player, offset, left, right);
                    hear(player.part, done + offset, [left, right]);
                });
            } else {
                cores::play_on_all(&mut self.players, &mut self.shares, left.len(), |player, left, right| {
                    play(player, 0, left, right);
                });
                let channels = self.shares.iter().map(|share| share.channels.each_ref().map(Vec::as_slice));
                self.players
                    .iter()
                    .zip(channels.clone())
                    .for_each(|(player, own)| hear(player.part, done, own));
                self.mixer.mix_made(channels, left, right);
            }
            self.position += (next - done) as u64;
            done = next;
            let may_stop = self.position > self.song_end && self.position.is_multiple_of(SILENCE_GRID);
            if self.stops_at_silence && may_stop && self.is_silent() {
                self.end = self.position;
            }
        }
        left[done..].fill(0.0);
        right[done..].fill(0.0);
        done
    }

    /// Whether every sample has been given.
    pub fn is_finished(&self) -> bool {
        self.position >= self.end
    }

    /// The most samples that the whole render can have.
    pub(crate) fn most_samples(&self) -> u64 {
        self.end
    }

    /// Whether the render gave up waiting for silence.
    pub(crate) fn was_faded(&self) -> bool {
        self.stops_at_silence && self.is_finished() && !self.is_silent()
    }

    /// How many voices runaway programs have had silenced.
    pub(crate) fn blow_ups(&self) -> u64 {
        self.players.iter().map(|player| player.engine.blow_ups()).sum()
    }

    fn is_silent(&self) -> bool {
        self.players.iter().all(|player| player.engine.is_silent())
    }

    fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    /// Ends the song if this is its last sample, and returns the next sample that needs attention.
    fn next_stop(&mut self) -> u64 {
        if self.position < self.song_end {
            return self.song_end;
        }
        if self.position == self.song_end {
            for player in &mut self.players {
                player.play_due(self.position, self.sample_rate);
                player.release_everything();
            }
        }
        if self.stops_at_silence { (self.position + 1).next_multiple_of(SILENCE_GRID) } else { self.end }
    }
}

/// Fades out the last `length` samples of a render that has so many `remaining`.
fn fade(length: u64, remaining: u64, left: &mut [f32], right: &mut [f32]) {
    if length == 0 || remaining > length + left.len() as u64 {
        return;
    }
    for ((left, right), remaining) in left.iter_mut().zip(right).zip((0..remaining).rev()) {
        let gain = (remaining as f32 / length as f32).min(1.0).powi(2);
        *left *= gain;
        *right *= gain;
    }
}
