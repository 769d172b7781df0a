//! The parameters of the arpeggiator, the strummer and the delay.

use super::declare::*;
use super::synthesis::SYNC_LABELS;

choices! {
    ArpMode { Off "off", Up "up", Down "down", UpDown "up-down", Played "played", Random "random", Chord "chord" }
    Rhythm {
        Even "even", Accents "accents", Threes "threes", Gallop "gallop", Offbeat "offbeat", Folk "folk",
        Waltz "waltz", Tresillo "tresillo", Clave "clave", Funk "funk"
    }
    ArpStart { Key "key", Beat "beat" }
    StrumMode { Off "off", Down "down", Up "up", Alternate "alternate", Random "random" }
}

/// The sync labels from a whole note down.
pub(crate) const FIRST_STEP: usize = 4;
const STEP_LABELS: &[&str] = SYNC_LABELS.split_at(FIRST_STEP).1;
const SIXTEENTH: usize = 10;

parameters! {
    from super::programming::END;

    ARP_MODE "arp.mode" "Mode" choice::<ArpMode>(),
        "The order in which the held keys are played; chord repeats them all together.";
    ARP_STEP "arp.step" "Step" labelled(STEP_LABELS, SIXTEENTH),
        "The length of a step in whole notes: t is a triplet and d is dotted.";
    ARP_RHYTHM "arp.rhythm" "Rhythm" choice::<Rhythm>(),
        "Which steps are accented, played softly or left out, unless `arp.pattern` says.";
    ARP_OCTAVES "arp.octaves" "Octaves" whole(1.0, 4.0, 1.0, ""),
        "Octaves that the pattern climbs through.";
    ARP_GATE "arp.gate" "Gate" logarithmic(0.05, 8.0, 0.8, "×"),
        "A note's length against the time to the next; over 1, notes ring into each other.";
    ARP_SWING "arp.swing" "Swing" unit(0.0),
        "Delays every second step, by up to half a step; 67% gives triplets.";
    ARP_START "arp.start" "Start" choice::<ArpStart>(),
        "Whether the pattern starts with the first key, or keeps to the song's beats.";
    ARP_LATCH "arp.latch" "Latch" labelled(SWITCH, 0),
        "Goes on playing after the keys are lifted, until the next chord.";

    STRUM_MODE "strum.mode" "Mode" choice::<StrumMode>(),
        "Spreads a chord in time; down starts on the lowest note, as on a guitar.";
    STRUM_TIME "strum.time" "Time" cubic(2.0, 0.06, "s"),
        "Time from a stroke's first note to its last, when it is not synced.";
    STRUM_SYNC "strum.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length in whole notes that a stroke's notes share evenly.";
    STRUM_SLOPE "strum.slope" "Slope" linear(-1.0, 1.0, 0.0, ""),
        "Under 0 a stroke fades as it goes; over 0 it swells.";
    STRUM_WAIT "strum.wait" "Wait" cubic(0.1, 0.02, "s"),
        "How long the first key waits for the rest of its chord; 0 suits sequenced chords.";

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
}
