//! The parameters of the exciter: the pick, mallet, noise, bow or side chain that sets a note going.

use super::declare::*;

choices! {
    Exciter { Pick "pick", Noise "noise", Mallet "mallet", Bow "bow", Input "input" }
}

parameters! {
    EXCITER_TYPE "exciter.type" "Type" choice::<Exciter>(),
        "What sets the string and the partials going; input is the side chain.";
    EXCITER_HARDNESS "exciter.hardness" "Hardness" unit(0.6),
        "From a fingertip or felt to metal: how bright the attack is.";
    EXCITER_VELOCITY "exciter.velocity" "Velocity" unit(0.5),
        "How much darker soft notes are than hard ones.";
    EXCITER_NOISE "exciter.noise" "Noise" unit(0.0),
        "Scrape mixed into a pick, mallet or bow.";
    EXCITER_DIRECT "exciter.direct" "Direct" unit(0.0),
        "The exciter heard by itself: click, thump or the side chain.";
    EXCITER_FORCE "exciter.force" "Bow force" unit(0.5),
        "How hard the bow presses: from glassy to gritty.";
    EXCITER_GAIN "exciter.gain" "Input gain" linear(-24.0, 24.0, 0.0, "dB"),
        "Gain of the side chain, or of a program that excites.";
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
    EXCITER_VARIATION "exciter.variation" "Variation" unit(0.0),
        "How much one stroke differs from the next in place, hardness and angle, at the same loudness.";
}
