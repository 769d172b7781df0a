//! A recording played beside the instrument, so that the editor can compare the two.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Mono samples at the engine's rate.
type Clip = Box<[f32]>;

/// How many clips can wait to play. Two more can wait to be freed: one that played, and one that faded.
const CLIPS: usize = 4;

/// Samples over which a clip that is cut short fades out.
const FADE: usize = 256;

/// The audio thread's end of the queues, which plays the clips.
pub(super) struct Audition {
    incoming: HeapCons<Clip>,
    finished: HeapProd<Clip>,
    playing: Option<Playing>,
}

struct Playing {
    clip: Clip,
    position: usize,
    /// Samples of the fade that are left.
    fade: usize,
}

/// The editor's end of the queues, which sends clips and frees them.
pub(crate) struct Clips {
    outgoing: HeapProd<Clip>,
    finished: HeapCons<Clip>,
}

pub(super) fn pair() -> (Audition, Clips) {
    let (outgoing, incoming) = HeapRb::new(CLIPS).split();
    let (finished, to_free) = HeapRb::new(CLIPS + 2).split();
    (Audition { incoming, finished, playing: None }, Clips { outgoing, finished: to_free })
}

impl Clips {
    /// Plays `samples` in place of any earlier clip; false if the engine is not taking them.
    pub fn play(&mut self, samples: &[f32]) -> bool {
        self.finished.clear();
        self.outgoing.try_push(samples.into()).is_ok()
    }
}

impl Audition {
    /// Takes the newest waiting clip, for another engine to play, and drops the rest.
    pub fn take_newest(&mut self) -> Option<Clip> {
        self.incoming.pop_iter().last()
    }

    /// Adds the clip, if one is playing, to both channels.
    #[inline(always)]
    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.playing.is_some() || !self.incoming.is_empty() {
            self.play(left, right);
        }
    }

    #[inline(never)]
    fn play(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut is_replaced = !self.incoming.is_empty();
        for (left, right) in left.iter_mut().zip(right) {
            if self.playing.is_none() {
                self.playing = self.incoming.try_pop().map(|clip| Playing { clip, position: 0, fade: FADE });
                is_replaced = !self.incoming.is_empty();
            }
            let Some(Playing { clip, position, fade }) = &mut self.playing else { return };
            if let Some(sample) = clip.get(*position).filter(|_| *fade > 0) {
                let sample = sample * *fade as f32 / FADE as f32;
                (*left, *right) = (*left + sample, *right + sample);
                *position += 1;
                *fade -= usize::from(is_replaced);
            } else if let Some(playing) = self.playing.take_if(|_| !self.finished.is_full()) {
                // There is room, so the clip is not freed here.
                let _ = self.finished.try_push(playing.clip);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heard(audition: &mut Audition, length: usize) -> Vec<f32> {
        let (mut left, mut right) = (vec![0.0; length], vec![0.0; length]);
        let counted = allocation_counter::measure(|| audition.add_to(&mut left, &mut right));
        assert_eq!((counted.count_total, counted.count_current), (0, 0));
        assert_eq!(left, right);
        left
    }

    #[test]
    fn a_clip_plays_once_and_the_next_fades_it_out() {
        let (mut audition, mut clips) = pair();
        for _ in 0..3 * CLIPS {
            assert!(clips.play(&[0.5, -0.25]));
            assert_eq!(heard(&mut audition, 4), [0.5, -0.25, 0.0, 0.0]);
        }
        clips.play(&[1.0; 10 * FADE]);
        assert_eq!(heard(&mut audition, 10), [1.0; 10]);
        clips.play(&[]);
        let fading = heard(&mut audition, 2 * FADE);
        assert!(fading.windows(2).all(|pair| (0.0..0.01).contains(&(pair[0] - pair[1]))));
        assert_eq!((fading[0], fading[FADE]), (1.0, 0.0));
    }
}
