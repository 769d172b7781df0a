//! The parameters of the knocks: the unpitched sounds of a note's start and end, and of the pedal.

use super::declare::*;

choices! {
    ReleaseSound { Damper "damper", Jack "jack", Finger "finger" }
}

parameters! {
    KNOCK_LEVEL "knock.level" "Level" cubic(1.0, 0.0, ""),
        "The thump of hammer, key bed, finger or mallet, which does not follow the pitch.";
    KNOCK_TONE "knock.tone" "Tone" logarithmic(50.0, 20000.0, 1500.0, "Hz"),
        "From a dull thud to a click. It colours the bow's hiss and the wind's noise too.";
    KNOCK_RATTLE "knock.rattle" "Rattle" unit(0.0),
        "The share of the knock that goes on as a rattle or buzz.";
    KNOCK_LENGTH "knock.length" "Length" logarithmic(0.01, 2.0, 0.1, "s"),
        "Time for the rattle to fall by 60 dB.";
    KNOCK_RELEASE "knock.release" "Release" cubic(1.0, 0.0, ""),
        "How loud the sound of stopping a note is.";
    KNOCK_RELEASE_SOUND "knock.release_sound" "Stopped by" choice::<ReleaseSound>(),
        "A felt damper's thud, a harpsichord jack's click or a finger's brush.";
    KNOCK_PEDAL "knock.pedal" "Pedal" cubic(1.0, 0.0, ""),
        "How loud the sustain pedal is, as it lifts the dampers and lets them fall.";
}
