//! The parameters of the inserts: the effects that an electric instrument is played through.

use super::declare::*;
use super::sync::SYNC_LABELS;

choices! {
    Cabinet { Combo "combo", Stack "stack", Bass "bass", None "none" }
}

parameters! {
    COMPRESSOR_MIX "compressor.mix" "Mix" unit(0.0),
        "Share of the sound that is compressed.";
    COMPRESSOR_THRESHOLD "compressor.threshold" "Threshold" linear(-54.0, 0.0, -24.0, "dB"),
        "The peak level over which the sound is turned down.";
    COMPRESSOR_RATIO "compressor.ratio" "Ratio" logarithmic(1.0, 20.0, 4.0, "×"),
        "The dB over the threshold that go in, for each that comes out.";
    COMPRESSOR_ATTACK "compressor.attack" "Attack" logarithmic(0.001, 0.2, 0.01, "s"),
        "The time constant of turning down. A longer one lets more of each stroke through.";
    COMPRESSOR_RELEASE "compressor.release" "Release" logarithmic(0.02, 2.0, 0.15, "s"),
        "The time constant of turning up again.";
    COMPRESSOR_GAIN "compressor.gain" "Gain" linear(0.0, 30.0, 6.0, "dB"),
        "Makes up for what is taken off.";

    AMPLIFIER_MIX "amplifier.mix" "Mix" unit(0.0),
        "Share of the sound that passes through the amplifier, where a chord distorts as a whole.";
    AMPLIFIER_CABINET "amplifier.cabinet" "Cabinet" choice::<Cabinet>(),
        "The loudspeaker: an open combo, a closed stack, a bass cabinet or none.";
    AMPLIFIER_DRIVE "amplifier.drive" "Drive" linear(0.0, 54.0, 18.0, "dB"),
        "From clean, through crunch at about 25 dB, to a sustained fuzz. The loudness stays about the same.";
    AMPLIFIER_BIAS "amplifier.bias" "Bias" unit(0.3),
        "Clips one side sooner than the other, which adds even harmonics.";
    AMPLIFIER_TONE "amplifier.tone" "Tone" linear(-12.0, 12.0, 0.0, "dB"),
        "The treble, after the distortion.";
    AMPLIFIER_LEVEL "amplifier.level" "Level" linear(-24.0, 24.0, 0.0, "dB"),
        "The level after the amplifier. The voices' own level drives it.";

    EQUALISER_MIX "equaliser.mix" "Mix" unit(0.0),
        "Share of the sound that is equalised.";
    EQUALISER_LOW "equaliser.low" "Low" linear(-24.0, 24.0, 0.0, "dB"),
        "The gain of the bass shelf.";
    EQUALISER_LOW_FREQUENCY "equaliser.low_frequency" "Low edge" logarithmic(30.0, 1000.0, 150.0, "Hz"),
        "Where the bass shelf has half its gain in dB.";
    EQUALISER_MID "equaliser.mid" "Mid" linear(-24.0, 24.0, 0.0, "dB"),
        "The height of the middle peak or dip.";
    EQUALISER_MID_FREQUENCY "equaliser.mid_frequency" "Mid pitch" logarithmic(80.0, 12000.0, 1000.0, "Hz"),
        "Where the middle peak lies.";
    EQUALISER_MID_WIDTH "equaliser.mid_width" "Mid width" logarithmic(0.1, 4.0, 1.5, "oct"),
        "The middle peak's width at half its height in dB.";
    EQUALISER_HIGH "equaliser.high" "High" linear(-24.0, 24.0, 0.0, "dB"),
        "The gain of the treble shelf.";
    EQUALISER_HIGH_FREQUENCY "equaliser.high_frequency" "High edge" logarithmic(1000.0, 14000.0, 4000.0, "Hz"),
        "Where the treble shelf has half its gain in dB.";

    PHASER_MIX "phaser.mix" "Mix" unit(0.0),
        "How deep the phaser's three notches are.";
    PHASER_RATE "phaser.rate" "Rate" logarithmic(0.02, 10.0, 0.4, "Hz"),
        "How fast the notches sweep.";
    PHASER_DEPTH "phaser.depth" "Depth" unit(0.6),
        "How far they sweep: up to two octaves each way.";
    PHASER_CENTRE "phaser.centre" "Centre" logarithmic(150.0, 4000.0, 800.0, "Hz"),
        "Where the middle notch rests.";
    PHASER_FEEDBACK "phaser.feedback" "Feedback" linear(0.0, 0.9, 0.3, ""),
        "Raises peaks between the notches.";

    TREMOLO_DEPTH "tremolo.depth" "Depth" unit(0.0),
        "How far the level swings.";
    TREMOLO_RATE "tremolo.rate" "Rate" logarithmic(0.05, 20.0, 5.0, "Hz"),
        "Swings a second, when it is not synced.";
    TREMOLO_SYNC "tremolo.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length of a swing in whole notes, in step with the song.";
    TREMOLO_SHAPE "tremolo.shape" "Shape" unit(0.0),
        "From a smooth swing to a chop.";
    TREMOLO_PAN "tremolo.pan" "Auto-pan" unit(0.0),
        "Puts the sides out of step. At 1 the sound goes from side to side at a steady power.";

    ROTARY_MIX "rotary.mix" "Mix" unit(0.0),
        "Share of the sound that passes through the rotary speaker.";
    ROTARY_SPEED "rotary.speed" "Speed" unit(0.0),
        "From the slow chorale to the fast tremolo. The horn gets there in a second, and the drum in four.";
    ROTARY_WHEEL "rotary.wheel" "Wheel" linear(-1.0, 1.0, 1.0, ""),
        "How much the modulation wheel adds to the speed.";
    ROTARY_DEPTH "rotary.depth" "Depth" unit(0.7),
        "How near the microphones are, and so how far the level swings.";
}
