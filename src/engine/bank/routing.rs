//! Which lanes use which sources, and what feeds what. A note keeps the routing that it starts with.

use super::params::VoiceParams;
use crate::dsp::simd::Mask;
use crate::engine::globals::Globals;
use crate::engine::{Drive, Exciter, Param, PartialsFeed, ProgramRole};

#[derive(Clone, Copy, Default)]
pub(super) struct Routing {
    /// The lanes that use the string's first plane of vibration, and its second.
    pub strings: [Mask; 2],
    pub partials: Mask,
    /// The lanes whose partials do not decay, are fed by the string, or are fed by the exciter's signal.
    pub sustained: Mask,
    pub string_fed: Mask,
    pub signal_fed: Mask,
    /// Lanes that start with a stroke of a pick, a mallet or noise.
    pub struck: Mask,
    pub bowed: Mask,
    pub side_chain: Mask,
    pub blown: Mask,
    /// Lanes with bands of noise, and those whose bands do not decay.
    pub noisy: Mask,
    pub steady_noise: Mask,
    /// Lanes that [`Drive::is_steady`] and [`Drive::is_driven`] hold for.
    pub steady: Mask,
    pub driven: Mask,
    /// The lanes that are driven or have a program. None of these ends just by falling quiet.
    pub lasting: Mask,
}

impl Routing {
    /// The routing of the lanes that are `starting`.
    pub fn choose(globals: &Globals, params: &VoiceParams, has_program: bool, starting: Mask) -> Self {
        let values = globals.values();
        let all_if = |condition: bool| if condition { starting } else { 0 };
        let using = |param| all_if(params.may_be_on(globals, param));
        let excited =
            has_program && values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Exciter;
        let drive = Drive::of(values, |param| params.may_be_on(globals, param), has_program);
        let has_stroke = !excited
            && matches!(values.choice(Param::EXCITER_TYPE), Exciter::Pick | Exciter::Noise | Exciter::Mallet);

        let (partials, sustained) = (using(Param::PARTIALS_LEVEL), all_if(drive.has_steady_partials));
        let string_fed = partials
            & !sustained
            & all_if(values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::String);
        let string = (using(Param::STRING_LEVEL) | string_fed) & all_if(globals.has_strings);
        Self {
            strings: [string, string & (using(Param::STRING_POLARISATION) | using(Param::STRING_WIDTH))],
            partials,
            sustained,
            string_fed,
            signal_fed: partials & !sustained & !string_fed & all_if(drive.listens || excited),
            struck: (string | using(Param::EXCITER_DIRECT)) & all_if(has_stroke),
            bowed: all_if(drive.is_bowed),
            side_chain: all_if(drive.listens),
            blown: all_if(drive.is_blown),
            noisy: using(Param::NOISE_LEVEL),
            steady_noise: all_if(drive.has_steady_noise),
            steady: all_if(drive.is_steady()),
            driven: all_if(drive.is_driven()),
            lasting: all_if(drive.is_driven() || has_program),
        }
    }

    pub fn add(&mut self, mut other: Self) {
        self.masks().into_iter().zip(other.masks()).for_each(|(mask, other)| *mask |= *other);
    }

    pub fn remove(&mut self, lanes: Mask) {
        self.masks().into_iter().for_each(|mask| *mask &= !lanes);
    }

    fn masks(&mut self) -> [&mut Mask; 15] {
        let Self {
            strings: [first, second],
            partials,
            sustained,
            string_fed,
            signal_fed,
            struck,
            bowed,
            side_chain,
            blown,
            noisy,
            steady_noise,
            steady,
            driven,
            lasting,
        } = self;
        [
            first,
            second,
            partials,
            sustained,
            string_fed,
            signal_fed,
            struck,
            bowed,
            side_chain,
            blown,
            noisy,
            steady_noise,
            steady,
            driven,
            lasting,
        ]
    }
}
