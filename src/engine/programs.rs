//! The running programs, and the cross-fade when one is replaced.

mod guard;
mod mix;
mod mix_state;
pub(super) mod running;
#[cfg(test)]
mod tests;
mod transport;
mod update;
#[cfg(test)]
mod whole_patch_tests;

use std::sync::Arc;

use running::RunningProgram;
use transport::Transport;
pub(super) use update::Update;

use crate::dsp::curve::Curve;
use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::lang::signal::{Controls, Stage};

const FADE_SECONDS: f32 = 0.03;

pub(super) struct Programs {
    /// The running programs, indexed by [`Stage`].
    current: [Option<Box<RunningProgram>>; 2],
    /// During a cross-fade, the update that brought the current programs and now holds the old ones.
    outgoing: Option<Box<Update>>,
    /// The old programs' share of the sound at the end of this tick. `fade` ramps to it.
    old_share: f32,
    fade: Ramp,
    /// Whether each current program has yet to start on what is already sounding.
    fresh: [bool; 2],
    has_new_tempo: bool,
    /// The side signal of the voices that were last processed, and room for an old program's right channel.
    side: Option<Box<[Lanes; TICK]>>,
    spare: Box<[Lanes; TICK]>,
    mix: mix_state::Mix,
    pub transport: Transport,
}

impl Programs {
    pub fn new(sample_rate: f32) -> Self {
        let (current, outgoing, old_share, fade, fresh, mix) = Default::default();
        let [side, spare] = [(); 2].map(|()| Box::new([Lanes::ZERO; TICK]));
        let transport = Transport::new(sample_rate);
        Self {
            current,
            outgoing,
            old_share,
            fade,
            fresh,
            has_new_tempo: false,
            side: Some(side),
            spare,
            mix,
            transport,
        }
    }

    /// Whether the voices have a program.
    pub fn is_running(&self) -> bool {
        self.is_running_at(Stage::Voice)
    }

    fn is_running_at(&self, stage: Stage) -> bool {
        self.current[stage as usize].is_some() || self.old(stage).is_some()
    }

    pub fn is_fading(&self) -> bool {
        self.outgoing.is_some()
    }

    /// The program that is fading out at `stage`. `Some(None)` means that the fade is from no program at all.
    fn old(&self, stage: Stage) -> Option<&Option<Box<RunningProgram>>> {
        let update = self.outgoing.as_ref()?;
        if stage == Stage::Mix { &update.mix_program } else { &update.program }.as_ref()
    }

    fn voice_programs(&self) -> impl Iterator<Item = &Box<RunningProgram>> {
        self.current[Stage::Voice as usize].iter().chain(self.old(Stage::Voice).into_iter().flatten())
    }

    pub fn reads_input(&self) -> bool {
        self.voice_programs().any(|running| running.runner.reads_input())
    }

    /// Whether the voices' programs need an update on the next point of the grid, though no voice has changed.
    #[inline(always)]
    pub fn is_restless(&self) -> bool {
        let current = &self.current[Stage::Voice as usize];
        self.is_fading()
            || current.as_ref().is_some_and(|running| self.has_new_tempo || running.runner.is_restless())
    }

    pub fn set_tempo(&mut self, clock: u64, tempo: f64) {
        self.transport.set_tempo(clock, tempo);
        self.has_new_tempo = true;
    }

    pub fn is_stereo(&self) -> bool {
        self.voice_programs().any(|running| running.runner.program().is_stereo())
    }

    /// The lanes whose release must wait for an `adsr`.
    pub fn lingering(&self, bank: usize) -> Mask {
        self.voice_programs().fold(0, |lanes, running| lanes | running.runner.lingering(bank))
    }

    /// The lowest sustain level of the envelopes in a voice's program; 1 with no program.
    pub fn lowest_sustain(&self, bank: usize, lane: usize) -> f32 {
        self.current[Stage::Voice as usize]
            .as_ref()
            .map_or(1.0, |running| running.runner.lowest_sustain(bank, lane))
    }

    /// Passes one voice's program state to another, and says whether it could. It cannot during a cross-fade.
    pub fn hand_over(&mut self, from: (usize, usize), to: (usize, usize)) -> bool {
        let is_settled = !self.is_fading();
        self.current[Stage::Voice as usize]
            .as_mut()
            .is_some_and(|running| is_settled && running.runner.hand_over(from, to))
    }

    /// The most that the programs add to the sound's length after the last release.
    pub fn tail_seconds(&self) -> f32 {
        let releases = self.voice_programs().map(|running| running.runner.program().release_seconds());
        releases.fold(0.0, f32::max)
            + if self.has_mix() { mix_state::LONGEST_TAIL_SECONDS + 0.1 } else { 0.0 }
    }

    /// Swaps in the update's programs. Returns the update unless it is kept for a cross-fade.
    pub fn replace(&mut self, mut update: Box<Update>, has_voices: bool) -> Option<Box<Update>> {
        let fades = has_voices || update.mix_program.is_some() && !self.is_mix_silent();
        for (stage, current) in Stage::ALL.into_iter().zip(&mut self.current) {
            let Some(program) = update.change(stage) else { continue };
            if let (Some(new), Some(old)) = (&mut *program, &*current) {
                new.guard.succeed(&old.guard);
            }
            std::mem::swap(program, current);
            self.fresh[stage as usize] = fades;
            self.mix.is_started &= fades || stage == Stage::Voice;
        }
        if !fades || update.program.is_none() && update.mix_program.is_none() {
            return Some(update);
        }
        (self.outgoing, self.old_share) = (Some(update), 1.0);
        self.fade.set_target(Transition { starting: !0, moving: 0, left: TICK }, Lanes::splat(1.0));
        None
    }

    /// Trades programs with `parked`. Nothing may be sounding.
    pub fn exchange(&mut self, parked: &mut Update) {
        for (stage, current) in Stage::ALL.into_iter().zip(&mut self.current) {
            std::mem::swap(parked.change(stage).get_or_insert(None), current);
        }
        self.fresh = [false; 2];
        self.restart_mix();
    }

    /// Moves the cross-fade on by a tick. Returns the update with the old programs when it is over.
    #[inline]
    pub fn tick(&mut self, tick_seconds: f32) -> Option<Box<Update>> {
        self.current.iter_mut().flatten().for_each(|running| running.guard.tick());
        self.outgoing.as_ref()?;
        if self.old_share <= 0.0 {
            return self.outgoing.take();
        }
        self.old_share = (self.old_share - tick_seconds / FADE_SECONDS).max(0.0);
        self.fade.settle();
        self.fade
            .set_target(Transition { starting: 0, moving: !0, left: TICK }, Lanes::splat(self.old_share));
        None
    }

    /// Ends any cross-fade at once, as all has fallen silent.
    pub fn finish(&mut self) -> Option<Box<Update>> {
        self.restart_mix();
        self.outgoing.take()
    }

    /// Notes that the voices have taken up any new program or tempo. Call this after every bank's update on a point of
    /// the grid.
    pub fn all_started(&mut self) {
        (self.fresh[Stage::Voice as usize], self.has_new_tempo) = (false, false);
    }

    /// Starts afresh. A typed program then loses its guard, and plays as if it had been loaded.
    pub fn reset(&mut self) {
        for running in self.current.iter_mut().flatten() {
            running.runner.reset();
            running.guard.is_on = false;
        }
        self.transport.locate(0, 0.0);
    }

    pub fn update(
        &mut self,
        bank: usize,
        transition: Transition,
        controls: &Controls,
        curves: &[Arc<Curve>],
    ) {
        self.update_stage(Stage::Voice, bank, transition, controls, curves);
    }

    fn update_stage(
        &mut self,
        stage: Stage,
        bank: usize,
        transition: Transition,
        controls: &Controls,
        curves: &[Arc<Curve>],
    ) {
        let (on_grid, is_fresh) = (transition.left == TICK, self.fresh[stage as usize]);
        if let Some(running) = &mut self.current[stage as usize] {
            running.update(
                bank,
                if is_fresh { transition.lanes() } else { transition.starting },
                on_grid,
                controls,
                curves,
            );
        }
        if let Some(Some(Some(running))) = self.outgoing.as_mut().map(|update| update.change(stage)) {
            running.update(bank, transition.starting, on_grid, controls, curves);
        }
    }

    /// Replaces `samples` with the output of the voices' program, or with the mean of its channels,
    /// and returns the lanes that blew up. In a cross-fade from or to no program, that side gives
    /// `samples` if `transparent`, or silence.
    pub fn process(
        &mut self,
        bank: usize,
        span: Span,
        curves: &[Arc<Curve>],
        transparent: bool,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
    ) -> Mask {
        let length = if self.is_stereo() { samples.len() } else { 0 };
        let Some(mut side) = self.side.take() else { return 0 };
        let right = &mut side[..length];
        right.copy_from_slice(&samples[..length]);
        let blown = self.process_at(Stage::Voice, bank, span, curves, transparent, [samples, right, spare]);
        for (left, right) in samples.iter_mut().zip(right) {
            (*left, *right) = ((*right + *left) * 0.5, (*right - *left) * 0.5);
        }
        self.side = Some(side);
        blown
    }

    /// The side signal, half of right minus left, of the `length` samples last processed, if the voices' program is
    /// stereo.
    pub fn side(&self, length: usize) -> Option<&[Lanes]> {
        Some(&self.side.as_ref().filter(|_| self.is_stereo())?[..length])
    }

    /// Runs the program at `stage`, cross-fading from any old one. `right` is empty if there is one channel.
    fn process_at(
        &mut self,
        stage: Stage,
        bank: usize,
        span: Span,
        curves: &[Arc<Curve>],
        transparent: bool,
        [left, right, old_left]: [&mut [Lanes]; 3],
    ) -> Mask {
        let beat = self.transport.beat();
        let run = |running: &mut Option<Box<RunningProgram>>, channels: [&mut [Lanes]; 2]| match running {
            Some(running) => running.process(bank, span, curves, beat, channels),
            None if transparent => 0,
            None => {
                channels.into_iter().for_each(|channel| channel.fill(Lanes::ZERO));
                0
            }
        };
        let current = &mut self.current[stage as usize];
        let Some(Some(old)) = self.outgoing.as_mut().map(|update| update.change(stage)) else {
            return run(current, [left, right]);
        };
        let old_right = &mut self.spare[..right.len()];
        old_left.copy_from_slice(left);
        old_right.copy_from_slice(right);
        run(old, [old_left, old_right]);
        let blown = run(current, [left, right]);
        self.fade.blend(span, old_left, left);
        self.fade.blend(span, old_right, right);
        blown
    }
}
