//! The parameters of the bands of noise.

use super::declare::*;
use super::partials::Excitation;

parameters! {
    NOISE_LEVEL "noise.level" "Level" unit(0.0),
        "How loud the bands of noise are: a snare's wires, a cymbal's wash, a shaker or the sea.";
    NOISE_MODE "noise.mode" "Mode" choice::<Excitation>(),
        "Struck noise decays. Sustained noise holds until release, and goes on clicking.";
    NOISE_DECAY "noise.decay" "Decay" logarithmic(0.01, 30.0, 0.4, "s"),
        "Time for the bands to fall by 60 dB.";
    NOISE_RISE "noise.rise" "Rise" cubic(4.0, 0.0, "s"),
        "Time for the bands to reach nine tenths of their level.";
    NOISE_TILT "noise.tilt" "Tilt" linear(-12.0, 12.0, 0.0, "dB/oct"),
        "How the bands' levels change with each octave, at the same power.";
    NOISE_VELOCITY "noise.velocity" "Velocity" unit(0.3),
        "How much darker soft hits are than hard ones.";
    NOISE_TRANSPOSE "noise.transpose" "Transpose" linear(-48.0, 48.0, 0.0, "st"),
        "Moves the bands up or down, with their curves.";
    NOISE_TRACKING "noise.tracking" "Tracking" unit(0.0),
        "How far the bands follow the note's pitch, from middle C.";
    NOISE_CLICK "noise.click" "Click" cubic(8.0, 0.0, "×"),
        "The level of a short burst at the start, as of a stick or a hand.";
    NOISE_CLICK_DECAY "noise.click_decay" "Click decay" logarithmic(0.002, 1.0, 0.03, "s"),
        "Time for a click to fall by 60 dB.";
    NOISE_CLICKS "noise.clicks" "Clicks" whole(1.0, 64.0, 1.0, ""),
        "How many clicks a hit has: a few for a hand clap, and many for a scrape or a rattle.";
    NOISE_SPACING "noise.spacing" "Spacing" logarithmic(0.001, 1.0, 0.015, "s"),
        "The mean time between clicks.";
    NOISE_SCATTER "noise.scatter" "Scatter" unit(0.0),
        "How far the clicks stray in time and level: from a machine to rain.";
}
