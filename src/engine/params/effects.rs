//! The parameters of a layer's own chorus, delay and reverb.

use super::declare::*;
use super::sync::SYNC_LABELS;

parameters! {
    CHORUS_MIX "chorus.mix" "Mix" unit(0.0),
        "How much chorus is heard.";
    CHORUS_RATE "chorus.rate" "Rate" logarithmic(0.05, 8.0, 0.6, "Hz"),
        "How fast it sways.";
    CHORUS_DEPTH "chorus.depth" "Depth" unit(0.4),
        "How far it sways.";

    DELAY_MIX "delay.mix" "Mix" unit(0.0),
        "How loud the echoes are.";
    DELAY_TIME "delay.time" "Time" logarithmic(0.01, 2.0, 0.375, "s"),
        "Time between echoes, when it is not synced.";
    DELAY_SYNC "delay.sync" "Sync" labelled(SYNC_LABELS, 0),
        "Time between echoes in whole notes, halved until it is at most 6 s.";
    DELAY_FEEDBACK "delay.feedback" "Feedback" linear(0.0, 0.95, 0.35, ""),
        "Each echo's level against the one before.";
    DELAY_DAMPING "delay.damping" "Damping" unit(0.3),
        "How much darker each echo is than the one before.";
    DELAY_BOUNCE "delay.bounce" "Ping-pong" unit(0.0),
        "How far the echoes bounce from left to right.";
    DELAY_OFFSET "delay.offset" "Offset" linear(-0.5, 0.5, 0.0, ""),
        "Makes the right side's time shorter or longer than the left's.";

    REVERB_MIX "reverb.mix" "Mix" unit(0.0),
        "How much reverb is heard.";
    REVERB_DECAY "reverb.decay" "Decay" logarithmic(0.2, 30.0, 1.8, "s"),
        "Its time to fall by 60 dB.";
    REVERB_SIZE "reverb.size" "Size" unit(0.5),
        "From a small room to a hall.";
    REVERB_DAMPING "reverb.damping" "Damping" unit(0.4),
        "How much sooner the treble dies.";
    REVERB_PREDELAY "reverb.predelay" "Pre-delay" cubic(0.2, 0.01, "s"),
        "The gap before the reverb begins.";
}
