//! The parameters of the string.

use super::declare::*;

parameters! {
    STRING_LEVEL "string.level" "Level" unit(1.0),
        "How loud the string is.";
    STRING_DECAY "string.decay" "Decay" logarithmic(0.05, 60.0, 4.0, "s"),
        "Time for the fundamental to fall by 60 dB while the key is held.";
    STRING_RELEASE "string.release" "Release" logarithmic(0.02, 60.0, 0.25, "s"),
        "Time to fall by 60 dB under the damper, for struck partials too.";
    STRING_BRIGHTNESS "string.brightness" "Brightness" unit(0.6),
        "How long the high partials last: from gut to new steel.";
    STRING_POSITION "string.position" "Pluck point" linear(0.02, 0.98, 0.17, ""),
        "Where the string is plucked, struck or bowed, as a fraction of its length.";
    STRING_STIFFNESS "string.stiffness" "Stiffness" cubic(0.01, 0.0, ""),
        "B, which puts partial k at k·f·sqrt((1 + B·k²)/(1 + B)).";
    STRING_PICKUP "string.pickup" "Pickup point" linear(0.0, 0.5, 0.0, ""),
        "Where the string is heard, as a fraction of its length; 0 is at the bridge.";
    STRING_POLARISATION "string.polarisation" "Polarisation" unit(0.0),
        "Share of the second plane of vibration, which beats against the first.";
    STRING_DETUNE "string.detune" "Detune" cubic(50.0, 1.5, "cents"),
        "How far apart the two planes are tuned.";
    STRING_AFTERSOUND "string.aftersound" "Aftersound" logarithmic(0.125, 8.0, 1.0, "×"),
        "The second plane's decay against the first's, for a two-stage decay.";
    STRING_WIDTH "string.width" "Width" unit(0.0),
        "Spreads the difference between the two planes across the stereo field.";
    STRING_GLIDE "string.glide" "Pluck glide" cubic(200.0, 0.0, "cents"),
        "How sharp the hardest pluck starts.";
    STRING_BUZZ "string.buzz" "Buzz" unit(0.0),
        "Contact with a flat bridge, which keeps feeding the high partials.";
    STRING_MUTE "string.mute" "Palm mute" unit(0.0),
        "A hand on the strings: shorter and darker.";
    STRING_SLOPE "string.slope" "Loss slope" linear(0.25, 2.0, 2.0, ""),
        "Loss rises as this power of frequency. Lower keeps more treble above 1 kHz, and less below.";
    STRING_UNEVEN "string.uneven" "Uneven decay" unit(0.0),
        "How much sooner some partials die than their neighbours.";
    STRING_COUPLING "string.coupling" "Coupling" unit(0.0),
        "Joins the two planes at the bridge, as a piano's unison strings: a quick fall, then an aftersound.";
    STRING_RAGGED "string.ragged" "Ragged" linear(0.0, 12.0, 0.0, "dB"),
        "How far each partial of a stroke stands over or under its neighbours, in a pattern of the key's own.";
    STRING_BEATING "string.beating" "Beating" unit(0.0),
        "Gives each partial its own share of the two planes, so that it beats and dies in its own way.";
    STRING_TOP_DAMPER "string.top_damper" "Top damper" whole(0.0, 127.0, 127.0, ""),
        "The highest key that has a damper. Those above it ring on, as a piano's do.";
}
