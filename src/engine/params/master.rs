//! The parameters that act on a whole sound: the master controls and the morph.

use super::declare::*;

parameters! {
    MASTER_LEVEL "master.level" "Level" linear(-60.0, 24.0, 0.0, "dB"),
        "Level after the effects and before the limiter; the minimum is silence.";
    MASTER_LIMITER "master.limiter" "Limiter" labelled(SWITCH, 1),
        "Keeps the output under full scale. Always on while the patch has a program.";
    MASTER_TONE "master.tone" "Tone" linear(-1.0, 1.0, 0.0, ""),
        "Makes the whole sound darker or brighter.";
    MASTER_DYNAMICS "master.dynamics" "Dynamics" linear(-1.0, 1.0, 0.0, ""),
        "Brings soft and hard notes together, or takes them further apart.";
    MASTER_ROOM "master.room" "Room" linear(-1.0, 1.0, 0.0, ""),
        "Takes away the sound's reverb, or adds more.";

    MORPH_AMOUNT "morph.amount" "Amount" unit(0.0),
        "How far the sound has moved towards the one that it morphs to.";
}
