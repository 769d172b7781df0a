//! The parameters of the fretboard, the morph, the whole sound's plainest controls, and the set list.

use super::band;
use super::declare::*;

choices! {
    GuitarTuning {
        Off "off", Standard "standard", HalfDown "half-down", DropD "drop-d", Dadgad "dadgad", OpenD "open-d",
        OpenE "open-e", OpenG "open-g", Baritone "baritone"
    }
}

parameters! {
    from band::END;

    FRETBOARD_TUNING "fretboard.tuning" "Tuning" choice::<GuitarTuning>(),
        "Voices each chord as a guitarist would, on six strings that are tuned so.";
    FRETBOARD_POSITION "fretboard.position" "Position" whole(0.0, 12.0, 0.0, ""),
        "The fret over the capo that the hand stays near; 0 gives open chords.";
    FRETBOARD_CAPO "fretboard.capo" "Capo" whole(0.0, 9.0, 0.0, ""),
        "The fret of the capo. It changes the shapes, and the chord sounds as it is held.";
    FRETBOARD_SQUEAK "fretboard.squeak" "Finger noise" cubic(1.0, 0.1, ""),
        "How loud the fingers are on the wound strings, as the hand moves.";
    FRETBOARD_STROKES "fretboard.strokes" "Stroke keys" whole(0.0, 127.0, 84.0, "key"),
        "The first of four keys that strum the last chord again: down, muted down, up and muted up.";

    MORPH_AMOUNT "morph.amount" "Amount" unit(0.0),
        "How far the sound has moved towards the one that it morphs to.";
    MASTER_TONE "master.tone" "Tone" linear(-1.0, 1.0, 0.0, ""),
        "Makes the whole sound darker or brighter.";
    MASTER_DYNAMICS "master.dynamics" "Dynamics" linear(-1.0, 1.0, 0.0, ""),
        "Brings soft and hard notes together, or takes them further apart.";
    MASTER_ROOM "master.room" "Room" linear(-1.0, 1.0, 0.0, ""),
        "Takes away the sound's reverb, or adds more.";

    PLAYER_SET_LIST "player.set_list" "Set list" labelled(SWITCH, 0),
        "Has program changes and the foot switches select from the set list.";
    PLAYER_NEXT "player.next" "Next switch" whole(0.0, 119.0, 0.0, ""),
        "The MIDI controller that steps on through the set list; 0 is none.";
    PLAYER_PREVIOUS "player.previous" "Previous switch" whole(0.0, 119.0, 0.0, ""),
        "The MIDI controller that steps back through the set list; 0 is none.";
}
