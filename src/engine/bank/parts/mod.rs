//! The parts of a voice.

mod evenness;
mod exciter;
mod filter;
mod hearing;
mod knocks;
mod noise;
mod output;
mod part;
mod partials;
mod pattern;
mod program;
mod shaper;
mod string;
mod switch;
mod tone;
mod wind;

pub(super) use self::evenness::Evenness;
pub(in crate::engine) use self::knocks::LOUDEST_KNOCK;
pub(crate) use self::noise::tilted;
pub(super) use self::output::Output;
pub(in crate::engine) use self::output::VOICE_GAIN;
use self::part::Part;
pub(crate) use self::pattern::Pattern;
pub(crate) use self::string::treble_loss;
pub(crate) use self::wind::breath_at;
use super::state::VoiceState;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::Mask;
use crate::engine::globals::Globals;

/// Declares [`Parts`], and passes each call of [`Part`] on to all of them.
macro_rules! parts {
    ($($name:ident: $part:ty,)*) => {
        pub(super) struct Parts {
            $(pub $name: $part,)*
            /// Whether the signal has a side channel.
            pub is_stereo: bool,
        }

        impl Parts {
            pub fn new(sample_rate: f32, lowest_hertz: Option<f32>) -> Self {
                Self { $($name: Part::new(sample_rate, lowest_hertz),)* is_stereo: false }
            }

            #[inline(always)]
            pub fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
                $(self.$name.update(globals, state, transition);)*
            }

            pub fn settle(&mut self) {
                $(self.$name.settle();)*
            }

            #[inline(always)]
            pub fn is_moving(&self) -> bool {
                $(self.$name.is_moving())||*
            }

            pub fn stop(&mut self, state: &VoiceState, lanes: Mask) {
                $(self.$name.stop(state, lanes);)*
            }
        }
    };
}

parts! {
    exciter: exciter::ExciterPart,
    knocks: knocks::KnocksPart,
    pattern: pattern::PatternPart,
    string: string::StringPart,
    partials: partials::PartialsPart,
    wind: wind::WindPart,
    noise: noise::NoisePart,
    program: program::ProgramPart,
    tone: tone::TonePart,
    shaper: shaper::ShaperPart,
    filter: filter::FilterPart,
}

impl Parts {
    #[inline(always)]
    pub fn set_stereo(&mut self, is_stereo: bool) {
        if std::mem::replace(&mut self.is_stereo, is_stereo) != is_stereo {
            self.shaper.channels.set_stereo(is_stereo);
            self.filter.channels.set_stereo(is_stereo);
        }
    }
}
