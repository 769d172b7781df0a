//! The parameters of how notes and MIDI messages are played.

use super::ParamSet;
use super::declare::*;

choices! {
    BreathMode { Auto "auto", Off "off", On "on" }
}

parameters! {
    from super::acoustics::END;

    BREATH_MODE "breath.mode" "Breath" choice::<BreathMode>(),
        "Whether breath and expression, and for a wind pressure, play the level and tone; auto is for winds, bows, mono and legato.";

    PLAYER_PROGRAMS "player.programs" "Program change" labelled(SWITCH, 0),
        "Lets MIDI program changes select presets, live and in hosts.";
    PLAYER_UNLOCK "player.unlock" "Unlock" labelled(SWITCH, 0),
        "Lets a preset bring its own master level, MPE, bend range and fine tune.";
}

/// The settings that belong to the player and not to the sound, so that browsing leaves them alone.
pub(crate) const PLAYERS_OWN: ParamSet = ParamSet::of(&[
    Param::MASTER_LEVEL,
    Param::VOICE_MPE,
    Param::VOICE_BEND,
    Param::VOICE_TUNE,
    Param::PLAYER_PROGRAMS,
    Param::PLAYER_UNLOCK,
    Param::PLAYER_SET_LIST,
    Param::PLAYER_NEXT,
    Param::PLAYER_PREVIOUS,
]);
