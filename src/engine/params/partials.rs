//! The parameters of the partials.

use super::declare::*;

choices! {
    Model {
        Harmonic "harmonic", Bar "bar", Bell "bell", Membrane "membrane", Plate "plate", Curves "curves",
        Uneven "uneven"
    }
    Excitation { Struck "struck", Sustained "sustained" }
    PartialsFeed { Exciter "exciter", String "string" }
}

parameters! {
    PARTIALS_LEVEL "partials.level" "Level" unit(0.0),
        "How loud the partials are.";
    PARTIALS_MODEL "partials.model" "Model" choice::<Model>(),
        "What sets the partials' ratios; curves and uneven read the patch's curves.";
    PARTIALS_COUNT "partials.count" "Count" whole(1.0, 64.0, 24.0, ""),
        "Partials in a voice.";
    PARTIALS_MODE "partials.mode" "Mode" choice::<Excitation>(),
        "Struck partials decay; sustained ones hold until release.";
    PARTIALS_FEED "partials.feed" "Fed by" choice::<PartialsFeed>(),
        "Whether struck partials sound beside the string or resonate with it.";
    PARTIALS_DECAY "partials.decay" "Decay" logarithmic(0.02, 60.0, 2.0, "s"),
        "Time for a partial at the note's pitch to fall by 60 dB.";
    PARTIALS_DAMPING "partials.damping" "Damping" linear(-1.0, 3.0, 0.7, ""),
        "A partial at ratio r decays r to this power times as fast: metal is low, wood is high.";
    PARTIALS_TILT "partials.tilt" "Tilt" linear(-18.0, 6.0, -6.0, "dB/oct"),
        "How the partials' levels change with each octave.";
    PARTIALS_POSITION "partials.position" "Strike point" linear(0.0, 0.5, 0.0, ""),
        "Weakens partial k by sin(k·π·position); 0 is off and 0.5 leaves the odd ones.";
    PARTIALS_STRETCH "partials.stretch" "Stretch" linear(-0.5, 0.5, 0.0, ""),
        "Raises each ratio to the power 1 + stretch.";
    PARTIALS_TRANSPOSE "partials.transpose" "Transpose" linear(-24.0, 24.0, 0.0, "st"),
        "The partials' pitch against the string's.";
    PARTIALS_UPPER_STRETCH "partials.upper_stretch" "Upper stretch" linear(-0.6, 0.6, 0.0, ""),
        "Stretches only the partials over two octaves up, which a bar's maker leaves untuned.";
}
