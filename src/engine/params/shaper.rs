//! The parameters of each voice's waveshaper.

use super::declare::*;

choices! {
    Shape { Off "off", Soft "soft", Hard "hard", Fold "fold", Field "field", Curve "curve" }
}

parameters! {
    SHAPER_SHAPE "shaper.shape" "Shape" choice::<Shape>(),
        "The waveshaper's transfer curve; field is φ(J) of the φ³ theory.";
    SHAPER_DRIVE "shaper.drive" "Drive" linear(0.0, 48.0, 12.0, "dB"),
        "Gain into the waveshaper.";
    SHAPER_COUPLING "shaper.coupling" "Coupling" unit(0.5),
        "The coupling γ of the field shape.";
    SHAPER_MIX "shaper.mix" "Mix" unit(1.0),
        "Share of the shaped sound.";
}
