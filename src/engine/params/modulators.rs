//! The parameters of the modulation envelope, the LFOs, the vibrato and the macros.

use super::declare::*;
use super::sync::SYNC_LABELS;

choices! {
    Wave { Sine "sine", Triangle "triangle", Saw "saw", Square "square", Random "random", Drift "drift" }
    Source {
        None "none", Velocity "velocity", Key "key", Random "random", Envelope "envelope", Lfo1 "lfo1",
        Lfo2 "lfo2", Macro1 "macro1", Macro2 "macro2", Macro3 "macro3", Macro4 "macro4", Wheel "wheel",
        Breath "breath", Pressure "pressure", Timbre "timbre", Bend "bend"
    }
}

parameters! {
    ENVELOPE_ATTACK "envelope.attack" "Attack" cubic(10.0, 0.0, "s"),
        "Time for the modulation envelope to rise.";
    ENVELOPE_DECAY "envelope.decay" "Decay" logarithmic(0.005, 30.0, 0.5, "s"),
        "Time from its peak to its sustain level.";
    ENVELOPE_SUSTAIN "envelope.sustain" "Sustain" unit(0.0),
        "Its level while the key is held.";
    ENVELOPE_RELEASE "envelope.release" "Release" logarithmic(0.005, 30.0, 0.5, "s"),
        "Its time from release to zero.";

    LFO1_WAVE "lfo1.wave" "Wave" choice::<Wave>(),
        "The first LFO's shape; random steps and drift glides.";
    LFO1_RATE "lfo1.rate" "Rate" logarithmic(0.01, 40.0, 5.0, "Hz"),
        "Its rate when it is not synced.";
    LFO1_SYNC "lfo1.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length of its cycle in whole notes: t is a triplet and d is dotted.";
    LFO1_RETRIGGER "lfo1.retrigger" "Retrigger" labelled(SWITCH, 0),
        "Gives each note its own cycle, from the start.";

    LFO2_WAVE "lfo2.wave" "Wave" choice::<Wave>(),
        "The second LFO's shape; random steps and drift glides.";
    LFO2_RATE "lfo2.rate" "Rate" logarithmic(0.01, 40.0, 0.3, "Hz"),
        "Its rate when it is not synced.";
    LFO2_SYNC "lfo2.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length of its cycle in whole notes: t is a triplet and d is dotted.";
    LFO2_RETRIGGER "lfo2.retrigger" "Retrigger" labelled(SWITCH, 0),
        "Gives each note its own cycle, from the start.";

    VIBRATO_DEPTH "vibrato.depth" "Depth" cubic(200.0, 0.0, "cents"),
        "How far the pitch swings each way.";
    VIBRATO_RATE "vibrato.rate" "Rate" logarithmic(0.5, 16.0, 5.5, "Hz"),
        "Swings a second.";
    VIBRATO_ONSET "vibrato.onset" "Onset" cubic(4.0, 0.3, "s"),
        "Time for the vibrato to reach its depth.";
    VIBRATO_IRREGULAR "vibrato.irregular" "Irregular" unit(0.0),
        "How far the vibrato's rate, depth and shape stray, as a hand's do.";
    VIBRATO_WANDER "vibrato.wander" "Wander" cubic(50.0, 0.0, "cents"),
        "How far each note's pitch drifts, with or without vibrato.";

    MACRO1 "macro1.value" "Macro 1" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO2 "macro2.value" "Macro 2" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO3 "macro3.value" "Macro 3" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO4 "macro4.value" "Macro 4" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
}

impl Param {
    pub const MACROS: [Self; 4] = [Self::MACRO1, Self::MACRO2, Self::MACRO3, Self::MACRO4];
}
