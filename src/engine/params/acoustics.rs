//! The parameters of what makes an instrument acoustic: losses, knocks and the soundboard.

use super::declare::*;

choices! {
    ReleaseSound { Damper "damper", Jack "jack", Finger "finger" }
    Sympathy { Fixed "fixed", Tuning "tuning", Dampers "dampers" }
}

parameters! {
    from super::synthesis::END;

    EXCITER_FELT "exciter.felt" "Felt" unit(0.0),
        "A soft covering, which takes off the highest partials and hardens as the blow gets faster.";
    EXCITER_BITE "exciter.bite" "Bite" cubic(1.0, 0.0, ""),
        "The snap of a quill or nail: lifts the treble by up to 6 dB an octave.";
    EXCITER_CONTACT "exciter.contact" "Contact" unit(0.0),
        "A broad finger or hammer also sounds the partials that have a node at the pluck point.";
    EXCITER_HISS "exciter.hiss" "Bow hiss" cubic(1.0, 0.0, ""),
        "The noise of the bow's hair, heard through the soundboard.";
    EXCITER_SCRATCH "exciter.scratch" "Bow scratch" unit(0.0),
        "How roughly a bowed note starts.";

    STRING_SLOPE "string.slope" "Loss slope" linear(0.25, 2.0, 2.0, ""),
        "Loss rises as this power of frequency. Lower keeps more treble above 1 kHz, and less below.";
    STRING_UNEVEN "string.uneven" "Uneven decay" unit(0.0),
        "How much sooner some partials die than their neighbours.";
    STRING_COUPLING "string.coupling" "Coupling" unit(0.0),
        "Joins the two planes at the bridge, as a piano's unison strings: a quick fall, then an aftersound.";

    PARTIALS_UPPER_STRETCH "partials.upper_stretch" "Upper stretch" linear(-0.6, 0.6, 0.0, ""),
        "Stretches only the partials over two octaves up, which a bar's maker leaves untuned.";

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

    SYMPATHETIC_FOLLOW "sympathetic.follow" "Follows" choice::<Sympathy>(),
        "Tuning puts them in the patch's scale. Dampers does too, frees them only with the pedal, and adds the held keys' strings.";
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
