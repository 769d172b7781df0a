//! The parameters of what resonates with all the voices: the sympathetic strings, the soundboard and the body.

use super::declare::*;

choices! {
    Chord {
        Fifths "fifths", Octaves "octaves", Major "major", Minor "minor", Guitar "guitar",
        Pentatonic "pentatonic", Scale "scale", Chromatic "chromatic"
    }
    Sympathy { Fixed "fixed", Tuning "tuning", Dampers "dampers" }
    BodyKind { None "none", Guitar "guitar", Harp "harp", Koto "koto", Box "box" }
}

parameters! {
    SYMPATHETIC_LEVEL "sympathetic.level" "Level" unit(0.0),
        "How loud the unplayed strings are.";
    SYMPATHETIC_CHORD "sympathetic.chord" "Chord" choice::<Chord>(),
        "How they are tuned above the root.";
    SYMPATHETIC_ROOT "sympathetic.root" "Root" linear(24.0, 72.0, 48.0, "key"),
        "The key of the lowest one; fractions tune it finely.";
    SYMPATHETIC_DECAY "sympathetic.decay" "Decay" logarithmic(0.2, 30.0, 4.0, "s"),
        "Their time to fall by 60 dB.";
    SYMPATHETIC_BRIGHTNESS "sympathetic.brightness" "Brightness" unit(0.6),
        "How long their high partials last.";
    SYMPATHETIC_FOLLOW "sympathetic.follow" "Follows" choice::<Sympathy>(),
        "Tuning puts them in the patch's scale. Dampers does too, frees them only with the pedal, and adds the held keys' strings.";

    BOARD_MIX "board.mix" "Mix" unit(0.0),
        "Share of the sound that passes through the soundboard.";
    BOARD_SIZE "board.size" "Size" logarithmic(0.5, 2.0, 1.0, "×"),
        "A larger board has its curves and resonances lower.";
    BOARD_RESONANCE "board.resonance" "Resonance" unit(0.3),
        "How much of the tone rings on in the board's dense response. Knocks always do.";
    BOARD_DECAY "board.decay" "Decay" logarithmic(0.02, 4.0, 0.3, "s"),
        "Time for the dense response to fall by 60 dB.";
    BOARD_WIDTH "board.width" "Width" unit(0.8),
        "How far the dense response spreads across the stereo field.";
    BOARD_FREQUENCY1 "board.frequency1" "Mode 1 pitch" logarithmic(30.0, 6000.0, 100.0, "Hz"),
        "Where its first single resonance lies.";
    BOARD_PEAK1 "board.peak1" "Mode 1 height" linear(-12.0, 30.0, 0.0, "dB"),
        "How far that resonance stands over the level curve; 0 is off.";
    BOARD_RING1 "board.ring1" "Mode 1 decay" logarithmic(0.01, 4.0, 0.2, "s"),
        "Its time to fall by 60 dB. A longer one is narrower.";
    BOARD_FREQUENCY2 "board.frequency2" "Mode 2 pitch" logarithmic(30.0, 6000.0, 200.0, "Hz"),
        "Where its second single resonance lies.";
    BOARD_PEAK2 "board.peak2" "Mode 2 height" linear(-12.0, 30.0, 0.0, "dB"),
        "How far that resonance stands over the level curve; 0 is off.";
    BOARD_RING2 "board.ring2" "Mode 2 decay" logarithmic(0.01, 4.0, 0.2, "s"),
        "Its time to fall by 60 dB. A longer one is narrower.";
    BOARD_FREQUENCY3 "board.frequency3" "Mode 3 pitch" logarithmic(30.0, 6000.0, 400.0, "Hz"),
        "Where its third single resonance lies.";
    BOARD_PEAK3 "board.peak3" "Mode 3 height" linear(-12.0, 30.0, 0.0, "dB"),
        "How far that resonance stands over the level curve; 0 is off.";
    BOARD_RING3 "board.ring3" "Mode 3 decay" logarithmic(0.01, 4.0, 0.2, "s"),
        "Its time to fall by 60 dB. A longer one is narrower.";
    BOARD_FREQUENCY4 "board.frequency4" "Mode 4 pitch" logarithmic(30.0, 6000.0, 550.0, "Hz"),
        "Where its fourth single resonance lies.";
    BOARD_PEAK4 "board.peak4" "Mode 4 height" linear(-12.0, 30.0, 0.0, "dB"),
        "How far that resonance stands over the level curve; 0 is off.";
    BOARD_RING4 "board.ring4" "Mode 4 decay" logarithmic(0.01, 4.0, 0.2, "s"),
        "Its time to fall by 60 dB. A longer one is narrower.";
    BOARD_GRAIN "board.grain" "Grain" unit(0.0),
        "Fine peaks and dips, as in a violin's wood: partials differ, and swell as a vibrato carries them across.";
    BOARD_EVEN "board.even" "Even keys" unit(0.0),
        "Takes back the loudness that a key gains or loses from the board's modes, grain and dense response.";

    BODY_TYPE "body.type" "Type" choice::<BodyKind>(),
        "The instrument's body.";
    BODY_MIX "body.mix" "Mix" unit(0.7),
        "Share of the sound that passes through the body.";
    BODY_SIZE "body.size" "Size" logarithmic(0.5, 2.0, 1.0, "×"),
        "A larger body resonates lower.";
}

impl Param {
    /// The frequency, height and decay of each of the soundboard's single resonances.
    pub const BOARD_MODES: [[Self; 3]; 4] = [
        [Self::BOARD_FREQUENCY1, Self::BOARD_PEAK1, Self::BOARD_RING1],
        [Self::BOARD_FREQUENCY2, Self::BOARD_PEAK2, Self::BOARD_RING2],
        [Self::BOARD_FREQUENCY3, Self::BOARD_PEAK3, Self::BOARD_RING3],
        [Self::BOARD_FREQUENCY4, Self::BOARD_PEAK4, Self::BOARD_RING4],
    ];
}
