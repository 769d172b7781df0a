//! The parameters of what keeps notes, and the partials within a note, from being alike.

use super::declare::*;

parameters! {
    from super::performing::END + 3 * SLOTS;

    STRING_RAGGED "string.ragged" "Ragged" linear(0.0, 12.0, 0.0, "dB"),
        "How far each partial of a stroke stands over or under its neighbours, in a pattern of the key's own.";
    STRING_BEATING "string.beating" "Beating" unit(0.0),
        "Gives each partial its own share of the two planes, so that it beats and dies in its own way.";
    STRING_TOP_DAMPER "string.top_damper" "Top damper" whole(0.0, 127.0, 127.0, ""),
        "The highest key that has a damper. Those above it ring on, as a piano's do.";

    EXCITER_VARIATION "exciter.variation" "Variation" unit(0.0),
        "How much one stroke differs from the next in place, hardness and angle, at the same loudness.";

    BOARD_GRAIN "board.grain" "Grain" unit(0.0),
        "Fine peaks and dips, as in a violin's wood: partials differ, and swell as a vibrato carries them across.";
    BOARD_EVEN "board.even" "Even keys" unit(0.0),
        "Takes back the loudness that a key gains or loses from the board's modes, grain and dense response.";

    VIBRATO_IRREGULAR "vibrato.irregular" "Irregular" unit(0.0),
        "How far the vibrato's rate, depth and shape stray, as a hand's do.";
    VIBRATO_WANDER "vibrato.wander" "Wander" cubic(50.0, 0.0, "cents"),
        "How far each note's pitch drifts, with or without vibrato.";
    AMP_WAVER "amp.waver" "Waver" linear(0.0, 6.0, 0.0, "dB"),
        "How far each note's level drifts, as under a bow.";

    KNOCK_PEDAL "knock.pedal" "Pedal" cubic(1.0, 0.0, ""),
        "How loud the sustain pedal is, as it lifts the dampers and lets them fall.";
}
