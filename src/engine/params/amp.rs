//! The parameters of each voice's level, pan and amp envelope.

use super::declare::*;

parameters! {
    AMP_LEVEL "amp.level" "Level" linear(-60.0, 24.0, 0.0, "dB"),
        "Level of each voice; the minimum is silence.";
    AMP_VELOCITY "amp.velocity" "Velocity" unit(0.85),
        "How much quieter soft notes are than hard ones.";
    AMP_PAN "amp.pan" "Pan" linear(-1.0, 1.0, 0.0, ""),
        "Position of each voice, left to right.";
    AMP_SPREAD "amp.spread" "Key spread" linear(-1.0, 1.0, 0.0, ""),
        "Pans low keys left and high keys right.";
    AMP_ATTACK "amp.attack" "Attack" cubic(10.0, 0.0, "s"),
        "Time for the voice to fade in.";
    AMP_DECAY "amp.decay" "Decay" logarithmic(0.005, 30.0, 1.0, "s"),
        "Time from full level to the sustain level.";
    AMP_SUSTAIN "amp.sustain" "Sustain" unit(1.0),
        "Level while the key is held.";
    AMP_RELEASE "amp.release" "Release" logarithmic(0.005, 30.0, 1.0, "s"),
        "Time from release to silence.";
    AMP_WAVER "amp.waver" "Waver" linear(0.0, 6.0, 0.0, "dB"),
        "How far each note's level drifts, as under a bow.";
}
