//! The parameters of how notes and MIDI messages are played: voices, breath, sections and the player's settings.

use super::ParamSet;
use super::declare::*;

choices! {
    VoiceMode { Poly "poly", Mono "mono", Legato "legato" }
    Mpe { Auto "auto", Off "off", Lower "lower", Upper "upper" }
    BreathMode { Auto "auto", Off "off", On "on" }
}

parameters! {
    VOICE_MODE "voice.mode" "Mode" choice::<VoiceMode>(),
        "Poly, one note at a time, or one that is not struck again while keys overlap.";
    VOICE_COUNT "voice.count" "Voices" whole(1.0, 64.0, 64.0, ""),
        "Notes that sound at once.";
    VOICE_GLIDE "voice.glide" "Glide" cubic(4.0, 0.0, "s"),
        "Time to slide from the last note, in mono and legato and in a slur.";
    VOICE_TRANSPOSE "voice.transpose" "Transpose" linear(-48.0, 48.0, 0.0, "st"),
        "Shifts the pitch of every note.";
    VOICE_TUNE "voice.tune" "Fine tune" linear(-100.0, 100.0, 0.0, "cents"),
        "Shifts the pitch finely.";
    VOICE_BEND "voice.bend" "Bend range" whole(0.0, 48.0, 2.0, "st"),
        "Range of the pitch wheel on channels that have set none by RPN.";
    VOICE_MPE "voice.mpe" "MPE" choice::<Mpe>(),
        "Auto follows the controller's zone messages; lower and upper force a zone.";
    VOICE_SLUR "voice.slur" "Slur" whole(0.0, 1000.0, 0.0, "ms"),
        "In poly, a key that overlaps a lone note slurs from it. The old key sounds again if it is held this much longer; 0 is off.";

    BREATH_MODE "breath.mode" "Breath" choice::<BreathMode>(),
        "Whether breath and expression, and for a wind pressure, play the level and tone; auto is for winds, bows, mono and legato.";

    ENSEMBLE_PLAYERS "ensemble.players" "Players" whole(1.0, 8.0, 1.0, ""),
        "How many players play each note. Each takes a voice, and together they are as loud as one.";
    ENSEMBLE_DETUNE "ensemble.detune" "Detune" cubic(100.0, 9.0, "cents"),
        "How far the sharpest and the flattest player are from the note.";
    ENSEMBLE_TIMING "ensemble.timing" "Timing" whole(0.0, 200.0, 25.0, "ms"),
        "How late the last player may start a note or a slur. The first is on time.";
    ENSEMBLE_WIDTH "ensemble.width" "Width" unit(0.7),
        "How far to the left and the right the outer players sit.";

    PLAYER_PROGRAMS "player.programs" "Program change" labelled(SWITCH, 0),
        "Lets MIDI program changes select presets, live and in hosts.";
    PLAYER_UNLOCK "player.unlock" "Unlock" labelled(SWITCH, 0),
        "Lets a preset bring its own master level, MPE, bend range and fine tune.";
    PLAYER_SET_LIST "player.set_list" "Set list" labelled(SWITCH, 0),
        "Has program changes and the foot switches select from the set list.";
    PLAYER_NEXT "player.next" "Next switch" whole(0.0, 119.0, 0.0, ""),
        "The MIDI controller that steps on through the set list; 0 is none.";
    PLAYER_PREVIOUS "player.previous" "Previous switch" whole(0.0, 119.0, 0.0, ""),
        "The MIDI controller that steps back through the set list; 0 is none.";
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
