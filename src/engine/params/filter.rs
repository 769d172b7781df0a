//! The parameters of each voice's filter.

use super::declare::*;

choices! {
    FilterMode { Off "off", Low "low", High "high", Band "band", Notch "notch", Low24 "low24" }
}

parameters! {
    FILTER_MODE "filter.mode" "Mode" choice::<FilterMode>(),
        "The filter's response: 12 dB an octave, or 24 for low24.";
    FILTER_CUTOFF "filter.cutoff" "Cutoff" logarithmic(20.0, 20000.0, 2000.0, "Hz"),
        "Cutoff or centre frequency at middle C.";
    FILTER_RESONANCE "filter.resonance" "Resonance" unit(0.1),
        "Height of the peak at the cutoff.";
    FILTER_TRACKING "filter.tracking" "Key tracking" unit(0.0),
        "How far the cutoff follows the note's pitch.";
    FILTER_ENVELOPE "filter.envelope" "Envelope" linear(-8.0, 8.0, 0.0, "oct"),
        "How far the modulation envelope moves the cutoff.";
}
