//! The parameters of a layer's place in a rack, and of the effects that a rack's layers share.

use super::ParamSet;
use super::declare::*;
use super::playing::PLAYERS_OWN;
use super::sync::SYNC_LABELS;

choices! {
    LayerPart { Any "any", Melody "melody", Drums "drums" }
}

/// The main output, and a host's extra ones.
pub(crate) const OUTPUTS: &[&str] = &["main", "aux1", "aux2", "aux3", "aux4", "aux5", "aux6", "aux7", "aux8"];

parameters! {
    LAYER_LEVEL "layer.level" "Level" linear(-60.0, 24.0, 0.0, "dB"),
        "The layer's level in the mix, after its own effects; −60 is off.";
    LAYER_PAN "layer.pan" "Pan" linear(-1.0, 1.0, 0.0, ""),
        "The layer's place in the mix, from left to right.";
    LAYER_CHORUS "layer.chorus_send" "Chorus" unit(0.0),
        "How much of the layer is sent to the shared chorus.";
    LAYER_DELAY "layer.delay_send" "Delay" unit(0.0),
        "How much of the layer is sent to the shared delay.";
    LAYER_REVERB "layer.reverb_send" "Reverb" unit(0.0),
        "How much of the layer is sent to the shared reverb.";
    LAYER_MUTE "layer.mute" "Mute" labelled(SWITCH, 0),
        "Silences the layer. Its notes play on unheard.";
    LAYER_SOLO "layer.solo" "Solo" labelled(SWITCH, 0),
        "Silences the layers that are not soloed.";
    LAYER_OUTPUT "layer.output" "Output" labelled(OUTPUTS, 0),
        "The host's output that the layer plays on; main, unless the host has that one switched on.";
    LAYER_LOW_CHANNEL "layer.low_channel" "First channel" whole(1.0, 16.0, 1.0, ""),
        "The first MIDI channel that the layer plays. An MPE zone counts as its manager's channel.";
    LAYER_HIGH_CHANNEL "layer.high_channel" "Last channel" whole(1.0, 16.0, 16.0, ""),
        "The last MIDI channel that the layer plays.";
    LAYER_LOW_KEY "layer.low_key" "Low key" whole(0.0, 127.0, 0.0, "key"),
        "The lowest key that the layer plays.";
    LAYER_HIGH_KEY "layer.high_key" "High key" whole(0.0, 127.0, 127.0, "key"),
        "The highest key that the layer plays.";
    LAYER_KEY_FADE "layer.key_fade" "Key fade" whole(0.0, 64.0, 0.0, ""),
        "The keys, inside each end of the range, over which the layer fades in.";
    LAYER_LOW_VELOCITY "layer.low_velocity" "Softest" whole(1.0, 127.0, 1.0, ""),
        "The lowest velocity that the layer plays.";
    LAYER_HIGH_VELOCITY "layer.high_velocity" "Hardest" whole(1.0, 127.0, 127.0, ""),
        "The highest velocity that the layer plays.";
    LAYER_VELOCITY_FADE "layer.velocity_fade" "Velocity fade" whole(0.0, 64.0, 0.0, ""),
        "The velocities, inside each end of the range, over which the layer fades in.";
    LAYER_TRANSPOSE "layer.transpose" "Transpose" whole(-48.0, 48.0, 0.0, ""),
        "Plays a key this many above the one that is struck, with that key's own tone and tuning.";
    LAYER_FIXED "layer.fixed" "Fixed key" labelled(SWITCH, 0),
        "Plays one key whichever is struck, as a drum pad does, and follows no tuning but the layer's own.";
    LAYER_FIXED_KEY "layer.fixed_key" "Key" whole(0.0, 127.0, 60.0, "key"),
        "The key that a layer with a fixed key plays.";
    LAYER_ONE_SHOT "layer.one_shot" "One shot" labelled(SWITCH, 0),
        "Lets each note ring to its end, however long its key is down. A sustained sound is released at once.";
    LAYER_CHOKE "layer.choke" "Choke" whole(0.0, 16.0, 0.0, ""),
        "A note stops the other layers of its group, as a closed hi-hat stops an open one; 0 is no group.";
    LAYER_PART "layer.part" "Part" choice::<LayerPart>(),
        "Whether the layer plays any channel, or follows General MIDI on melody or on drum channels.";

    SHARED_CHORUS_RATE "shared.chorus_rate" "Chorus rate" logarithmic(0.05, 8.0, 0.6, "Hz"),
        "How fast the shared chorus sways.";
    SHARED_CHORUS_DEPTH "shared.chorus_depth" "Chorus depth" unit(0.4),
        "How far the shared chorus sways.";
    SHARED_DELAY_TIME "shared.delay_time" "Delay time" logarithmic(0.01, 2.0, 0.375, "s"),
        "The time between the shared delay's echoes, unless it is synced.";
    SHARED_DELAY_SYNC "shared.delay_sync" "Delay sync" labelled(SYNC_LABELS, 0),
        "That time in whole notes: t is a triplet and d is dotted.";
    SHARED_DELAY_FEEDBACK "shared.delay_feedback" "Delay feedback" linear(0.0, 0.95, 0.35, ""),
        "The level of each of the shared delay's echoes, against the one before.";
    SHARED_DELAY_DAMPING "shared.delay_damping" "Delay damping" unit(0.3),
        "How much treble each of the shared delay's echoes loses.";
    SHARED_DELAY_BOUNCE "shared.delay_bounce" "Delay ping-pong" unit(0.0),
        "How far the shared delay's echoes go from side to side.";
    SHARED_REVERB_DECAY "shared.reverb_decay" "Reverb decay" logarithmic(0.2, 30.0, 1.8, "s"),
        "The time in which the shared reverb falls by 60 dB.";
    SHARED_REVERB_SIZE "shared.reverb_size" "Reverb size" unit(0.5),
        "The size of the shared reverb's room.";
    SHARED_REVERB_DAMPING "shared.reverb_damping" "Reverb damping" unit(0.4),
        "How much sooner the shared reverb's treble dies.";
    SHARED_REVERB_PREDELAY "shared.reverb_predelay" "Reverb pre-delay" cubic(0.2, 0.01, "s"),
        "The time before the shared reverb starts.";
}

/// A layer's sends to the shared chorus, delay and reverb.
pub(crate) const SENDS: [Param; 3] = [Param::LAYER_CHORUS, Param::LAYER_DELAY, Param::LAYER_REVERB];

/// The parameters of a layer's place in its rack, which stay when it is given another sound.
pub(crate) const PLACEMENT: ParamSet = ParamSet::span(Param::LAYER_LEVEL, Param::LAYER_PART);

pub(crate) const SHARED_EFFECTS: ParamSet =
    ParamSet::span(Param::SHARED_CHORUS_RATE, Param::SHARED_REVERB_PREDELAY);

/// The controls that act on a whole sound, whatever its layers are.
pub(crate) const OVERALL: ParamSet = ParamSet::span(Param::MORPH_AMOUNT, Param::MASTER_ROOM);

/// The parameters that a rack has once, for all its layers. Its first layer's values hold them.
pub(crate) const RACK_WIDE: ParamSet =
    PLAYERS_OWN.union(SHARED_EFFECTS).union(OVERALL).with(Param::MASTER_LIMITER);

/// Pairs of parameters that do the same: one of a layer's own effect, and one of the shared effect.
pub(crate) const SHARED_TWINS: [(Param, Param); 11] = [
    (Param::CHORUS_RATE, Param::SHARED_CHORUS_RATE),
    (Param::CHORUS_DEPTH, Param::SHARED_CHORUS_DEPTH),
    (Param::DELAY_TIME, Param::SHARED_DELAY_TIME),
    (Param::DELAY_SYNC, Param::SHARED_DELAY_SYNC),
    (Param::DELAY_FEEDBACK, Param::SHARED_DELAY_FEEDBACK),
    (Param::DELAY_DAMPING, Param::SHARED_DELAY_DAMPING),
    (Param::DELAY_BOUNCE, Param::SHARED_DELAY_BOUNCE),
    (Param::REVERB_DECAY, Param::SHARED_REVERB_DECAY),
    (Param::REVERB_SIZE, Param::SHARED_REVERB_SIZE),
    (Param::REVERB_DAMPING, Param::SHARED_REVERB_DAMPING),
    (Param::REVERB_PREDELAY, Param::SHARED_REVERB_PREDELAY),
];

impl Param {
    /// Whether the parameter acts on all layers at once, so that no note modulates it.
    pub const fn is_beyond_notes(self) -> bool {
        self.is_shared() || self.0 >= Self::MORPH_AMOUNT.0 && self.0 <= Self::MASTER_ROOM.0
    }

    /// Whether the parameter belongs to the shared effects.
    pub const fn is_shared(self) -> bool {
        self.0 >= Self::SHARED_CHORUS_RATE.0 && self.0 <= Self::SHARED_REVERB_PREDELAY.0
    }
}
