//! The parameters of the arpeggiator, the strummer and the fretboard.

use super::declare::*;
use super::sync::SYNC_LABELS;

choices! {
    ArpMode { Off "off", Up "up", Down "down", UpDown "up-down", Played "played", Random "random", Chord "chord" }
    Rhythm {
        Even "even", Accents "accents", Threes "threes", Gallop "gallop", Offbeat "offbeat", Folk "folk",
        Waltz "waltz", Tresillo "tresillo", Clave "clave", Funk "funk"
    }
    ArpStart { Key "key", Beat "beat" }
    StrumMode { Off "off", Down "down", Up "up", Alternate "alternate", Random "random" }
    GuitarTuning {
        Off "off", Standard "standard", HalfDown "half-down", DropD "drop-d", Dadgad "dadgad", OpenD "open-d",
        OpenE "open-e", OpenG "open-g", Baritone "baritone"
    }
}

/// The place among the sync labels of a whole note, which is the arpeggiator's longest step.
pub(crate) const FIRST_STEP: usize = 4;
const STEP_LABELS: &[&str] = SYNC_LABELS.split_at(FIRST_STEP).1;
const SIXTEENTH: usize = 10;

parameters! {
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

    FRETBOARD_TUNING "fretboard.tuning" "Tuning" choice::<GuitarTuning>(),
        "Voices each chord as a guitarist would, on six strings that are tuned so.";
    FRETBOARD_POSITION "fretboard.position" "Position" whole(0.0, 12.0, 0.0, ""),
        "The fret over the capo that the hand stays near; 0 gives open chords.";
    FRETBOARD_CAPO "fretboard.capo" "Capo" whole(0.0, 9.0, 0.0, ""),
        "The fret of the capo. It changes the shapes, and the chord sounds as it is held.";
    FRETBOARD_SQUEAK "fretboard.squeak" "Finger noise" cubic(1.0, 0.1, ""),
        "How loud the fingers are on the wound strings, as the hand moves.";
    FRETBOARD_STROKES "fretboard.strokes" "Stroke keys" whole(0.0, 127.0, 84.0, "key"),
        "The first of four keys that strum the last chord again: down, muted down, up and muted up.";
}
