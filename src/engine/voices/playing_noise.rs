//! The sounds of playing that belong to no note: dampers that leave the strings or land on them, and a guitarist's fingers.

use crate::dsp::knock::{self, Heard, Knock, Settings};
use crate::dsp::portable::Portable;
use crate::dsp::squeak::Squeak;
use crate::engine::Param;
use crate::engine::bank::{LOUDEST_KNOCK, VOICE_GAIN};
use crate::engine::channels::{Control, PEDAL_DOWN};
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;

/// The dampers land when the pedal rises to this depth. It lies well under [`PEDAL_DOWN`], so that a foot that hovers
/// makes no sound.
const LANDED: f32 = 40.0;

/// The longest that any of these sounds lasts.
pub(in crate::engine) const PEDAL_SECONDS: f32 = 0.5;

/// The gain of the fingers' noise at a level of 1, against a hard note.
const LOUDEST_SQUEAK: f32 = 0.6;

/// The dampers' two sounds: a thud as they land, and a brush of the strings as they lift.
const SOUNDS: [Settings; 2] = [
    Settings { level: 1.0, rattle: 0.6, seconds: 0.2, hertz: 160.0 },
    Settings { level: 0.6, rattle: 0.98, seconds: PEDAL_SECONDS, hertz: 900.0 },
];

#[derive(Default)]
pub(in crate::engine) struct PlayingNoise {
    /// The channels whose pedal is down, a bit each. They all move one rail of dampers.
    lifted: u16,
    /// The sounds of the dampers' last landing and last lifting.
    knocks: [Option<Knock>; 2],
    squeak: Option<Squeak>,
    strokes: u64,
}

/// The gain that a voice on `channel` has, apart from its note.
fn gain_on(globals: &Globals, channel: u8) -> f32 {
    (globals.values()[Param::AMP_LEVEL] / OCTAVE_DB).portable_exp2()
        * globals.channels.control(channel, Control::Gain)
}

impl PlayingNoise {
    /// Follows the pedal of `channel`, and says whether that has made a sound. It makes none if `is_hushed`.
    pub fn follow_pedal(&mut self, globals: &Globals, channel: u8, is_hushed: bool) -> bool {
        let was_lifted = self.lifted != 0;
        for other in 0..16 {
            let (depth, is_lifted) = (globals.sustain(other), self.lifted >> other & 1 != 0);
            let stays = depth >= PEDAL_DOWN || is_lifted && depth > LANDED;
            self.lifted = self.lifted & !(1 << other) | u16::from(stays) << other;
        }
        let (values, is_lifted) = (globals.values(), self.lifted != 0);
        let is_heard =
            values.is_on(Param::KNOCK_PEDAL) || globals.matrix.targets.contains(Param::KNOCK_PEDAL);
        if is_lifted == was_lifted || is_hushed || !is_heard {
            return false;
        }
        let gain = gain_on(globals, channel);
        let sound = SOUNDS[usize::from(is_lifted)];
        let settings = Settings { level: sound.level * gain * LOUDEST_KNOCK, ..sound };
        self.strokes += 1;
        self.knocks[usize::from(is_lifted)] =
            Some(Knock::new(settings, globals.sample_rate, globals.seed ^ self.strokes << 32));
        true
    }

    /// Starts the squeak of a hand that moves by `frets`, unless the last squeak is still sounding.
    pub fn shift_hand(&mut self, globals: &Globals, channel: u8, frets: f32, level: f32) {
        self.strokes += 1;
        let (gain, seed) = (
            level * gain_on(globals, channel) * LOUDEST_SQUEAK * VOICE_GAIN,
            globals.seed ^ self.strokes << 32,
        );
        self.squeak.get_or_insert_with(|| Squeak::new(frets, gain, globals.sample_rate, seed));
    }

    #[inline(always)]
    pub fn is_sounding(&self) -> bool {
        self.knocks.iter().any(Option::is_some) || self.squeak.is_some()
    }

    /// Forgets the sounds that are over. Call it only on a point of the grid.
    #[inline(always)]
    pub fn tick(&mut self, globals: &Globals) {
        self.squeak.take_if(|squeak| squeak.is_over());
        self.knocks
            .iter_mut()
            .for_each(|knock| _ = knock.take_if(|knock| knock.is_over(&globals.knock_waves)));
    }

    pub fn silence(&mut self) {
        (self.knocks, self.squeak) = ([None, None], None);
    }

    /// Adds the next samples of the squeak and the dampers to `output`, with `knock.pedal` at `level`.
    pub fn add(&mut self, globals: &Globals, level: f32, output: &mut [f32]) {
        self.squeak.iter_mut().for_each(|squeak| squeak.add(output));
        let heard = self.knocks.iter_mut().flatten().map(|knock| Heard {
            knock,
            hiss: 0.0,
            gain: level * VOICE_GAIN,
        });
        knock::add(globals.cpu, &globals.knock_waves, heard, output);
    }
}
