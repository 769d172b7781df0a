//! The parameters of the signal path, its modulators and its effects.

use super::declare::*;

choices! {
    VoiceMode { Poly "poly", Mono "mono", Legato "legato" }
    Mpe { Auto "auto", Off "off", Lower "lower", Upper "upper" }
    Exciter { Pick "pick", Noise "noise", Mallet "mallet", Bow "bow", Input "input" }
    Model {
        Harmonic "harmonic", Bar "bar", Bell "bell", Membrane "membrane", Plate "plate", Curves "curves",
        Uneven "uneven"
    }
    Excitation { Struck "struck", Sustained "sustained" }
    PartialsFeed { Exciter "exciter", String "string" }
    ProgramRole { Source "source", Exciter "exciter", Processor "processor" }
    Shape { Off "off", Soft "soft", Hard "hard", Fold "fold", Field "field", Curve "curve" }
    FilterMode { Off "off", Low "low", High "high", Band "band", Notch "notch", Low24 "low24" }
    Wave { Sine "sine", Triangle "triangle", Saw "saw", Square "square", Random "random", Drift "drift" }
    Chord {
        Fifths "fifths", Octaves "octaves", Major "major", Minor "minor", Guitar "guitar",
        Pentatonic "pentatonic", Scale "scale", Chromatic "chromatic"
    }
    BodyKind { None "none", Guitar "guitar", Harp "harp", Koto "koto", Box "box" }
    Source {
        None "none", Velocity "velocity", Key "key", Random "random", Envelope "envelope", Lfo1 "lfo1",
        Lfo2 "lfo2", Macro1 "macro1", Macro2 "macro2", Macro3 "macro3", Macro4 "macro4", Wheel "wheel",
        Breath "breath", Pressure "pressure", Timbre "timbre", Bend "bend"
    }
}

pub(super) const SYNC_LABELS: &[&str] = &[
    "off", "8/1", "4/1", "2/1", "1/1", "1/2d", "1/2", "1/2t", "1/4d", "1/4", "1/4t", "1/8d", "1/8", "1/8t",
    "1/16", "1/16t", "1/32",
];

/// Quarter notes in a cycle, for each sync label after "off".
pub(crate) const SYNC_BEATS: [f64; SYNC_LABELS.len() - 1] = [
    32.0,
    16.0,
    8.0,
    4.0,
    3.0,
    2.0,
    4.0 / 3.0,
    1.5,
    1.0,
    2.0 / 3.0,
    0.75,
    0.5,
    1.0 / 3.0,
    0.25,
    1.0 / 6.0,
    0.125,
];

parameters! {
    from 0;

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

    STRING_LEVEL "string.level" "Level" unit(1.0),
        "How loud the string is.";
    STRING_DECAY "string.decay" "Decay" logarithmic(0.05, 60.0, 4.0, "s"),
        "Time for the fundamental to fall by 60 dB while the key is held.";
    STRING_RELEASE "string.release" "Release" logarithmic(0.02, 60.0, 0.25, "s"),
        "Time to fall by 60 dB under the damper, for struck partials too.";
    STRING_BRIGHTNESS "string.brightness" "Brightness" unit(0.6),
        "How long the high partials last: from gut to new steel.";
    STRING_POSITION "string.position" "Pluck point" linear(0.02, 0.98, 0.17, ""),
        "Where the string is plucked, struck or bowed, as a fraction of its length.";
    STRING_STIFFNESS "string.stiffness" "Stiffness" cubic(0.01, 0.0, ""),
        "B, which puts partial k at k·f·sqrt((1 + B·k²)/(1 + B)).";
    STRING_PICKUP "string.pickup" "Pickup point" linear(0.0, 0.5, 0.0, ""),
        "Where the string is heard, as a fraction of its length; 0 is at the bridge.";
    STRING_POLARISATION "string.polarisation" "Polarisation" unit(0.0),
        "Share of the second plane of vibration, which beats against the first.";
    STRING_DETUNE "string.detune" "Detune" cubic(50.0, 1.5, "cents"),
        "How far apart the two planes are tuned.";
    STRING_AFTERSOUND "string.aftersound" "Aftersound" logarithmic(0.125, 8.0, 1.0, "×"),
        "The second plane's decay against the first's, for a two-stage decay.";
    STRING_WIDTH "string.width" "Width" unit(0.0),
        "Spreads the difference between the two planes across the stereo field.";
    STRING_GLIDE "string.glide" "Pluck glide" cubic(200.0, 0.0, "cents"),
        "How sharp the hardest pluck starts.";
    STRING_BUZZ "string.buzz" "Buzz" unit(0.0),
        "Contact with a flat bridge, which keeps feeding the high partials.";
    STRING_MUTE "string.mute" "Palm mute" unit(0.0),
        "A hand on the strings: shorter and darker.";

    PARTIALS_LEVEL "partials.level" "Level" unit(0.0),
        "How loud the partials are.";
    PARTIALS_MODEL "partials.model" "Model" choice::<Model>(),
        "What sets the partials' ratios; curves and uneven read the patch's curves.";
    PARTIALS_COUNT "partials.count" "Count" whole(1.0, 64.0, 24.0, ""),
        "Partials in a voice.";
    PARTIALS_MODE "partials.mode" "Mode" choice::<Excitation>(),
        "Struck partials decay; sustained ones hold until release.";
    PARTIALS_FEED "partials.feed" "Fed by" choice::<PartialsFeed>(),
        "Whether struck partials sound beside the string or resonate with it.";
    PARTIALS_DECAY "partials.decay" "Decay" logarithmic(0.02, 60.0, 2.0, "s"),
        "Time for a partial at the note's pitch to fall by 60 dB.";
    PARTIALS_DAMPING "partials.damping" "Damping" linear(-1.0, 3.0, 0.7, ""),
        "A partial at ratio r decays r to this power times as fast: metal is low, wood is high.";
    PARTIALS_TILT "partials.tilt" "Tilt" linear(-18.0, 6.0, -6.0, "dB/oct"),
        "How the partials' levels change with each octave.";
    PARTIALS_POSITION "partials.position" "Strike point" linear(0.0, 0.5, 0.0, ""),
        "Weakens partial k by sin(k·π·position); 0 is off and 0.5 leaves the odd ones.";
    PARTIALS_STRETCH "partials.stretch" "Stretch" linear(-0.5, 0.5, 0.0, ""),
        "Raises each ratio to the power 1 + stretch.";
    PARTIALS_TRANSPOSE "partials.transpose" "Transpose" linear(-24.0, 24.0, 0.0, "st"),
        "The partials' pitch against the string's.";

    PROGRAM_LEVEL "program.level" "Level" unit(1.0),
        "How loud the program is, or its share when it is a processor.";
    PROGRAM_ROLE "program.role" "Role" choice::<ProgramRole>(),
        "Whether the program sounds beside the string and partials, excites them or processes them.";

    SHAPER_SHAPE "shaper.shape" "Shape" choice::<Shape>(),
        "The waveshaper's transfer curve; field is φ(J) of the φ³ theory.";
    SHAPER_DRIVE "shaper.drive" "Drive" linear(0.0, 48.0, 12.0, "dB"),
        "Gain into the waveshaper.";
    SHAPER_COUPLING "shaper.coupling" "Coupling" unit(0.5),
        "The coupling γ of the field shape.";
    SHAPER_MIX "shaper.mix" "Mix" unit(1.0),
        "Share of the shaped sound.";

    FILTER_MODE "filter.mode" "Mode" choice::<FilterMode>(),
        "The filter's response: 12 dB an octave, or 24 for low24.";
    FILTER_CUTOFF "filter.cutoff" "Cutoff" logarithmic(20.0, 20000.0, 2000.0, "Hz"),
        "Cutoff or centre frequency at middle C.";
    FILTER_RESONANCE "filter.resonance" "Resonance" unit(0.1),
        "Height of the peak at the cutoff.";
    FILTER_TRACKING "filter.tracking" "Key tracking" unit(0.0),
        "How far the cutoff follows the note's pitch.";
    FILTER_ENVELOPE "filter.envelope" "Envelope" linear(-8.0, 8.0, 0.0, "oct"),
        "How far the modulation envelope moves the cutoff.";

    AMP_LEVEL "amp.level" "Level" linear(-60.0, 24.0, 0.0, "dB"),
        "Level of each voice; the minimum is silence.";
    AMP_VELOCITY "amp.velocity" "Velocity" unit(0.85),
        "How much quieter soft notes are than hard ones.";
    AMP_PAN "amp.pan" "Pan" linear(-1.0, 1.0, 0.0, ""),
        "Position of each voice, left to right.";
    AMP_SPREAD "amp.spread" "Key spread" linear(-1.0, 1.0, 0.0, ""),
        "Pans low keys left and high keys right.";
    AMP_ATTACK "amp.attack" "Attack" cubic(10.0, 0.0, "s"),
        "Time for the voice to fade in.";
    AMP_DECAY "amp.decay" "Decay" logarithmic(0.005, 30.0, 1.0, "s"),
        "Time from full level to the sustain level.";
    AMP_SUSTAIN "amp.sustain" "Sustain" unit(1.0),
        "Level while the key is held.";
    AMP_RELEASE "amp.release" "Release" logarithmic(0.005, 30.0, 1.0, "s"),
        "Time from release to silence.";

    ENVELOPE_ATTACK "envelope.attack" "Attack" cubic(10.0, 0.0, "s"),
        "Time for the modulation envelope to rise.";
    ENVELOPE_DECAY "envelope.decay" "Decay" logarithmic(0.005, 30.0, 0.5, "s"),
        "Time from its peak to its sustain level.";
    ENVELOPE_SUSTAIN "envelope.sustain" "Sustain" unit(0.0),
        "Its level while the key is held.";
    ENVELOPE_RELEASE "envelope.release" "Release" logarithmic(0.005, 30.0, 0.5, "s"),
        "Its time from release to zero.";

    LFO1_WAVE "lfo1.wave" "Wave" choice::<Wave>(),
        "The first LFO's shape; random steps and drift glides.";
    LFO1_RATE "lfo1.rate" "Rate" logarithmic(0.01, 40.0, 5.0, "Hz"),
        "Its rate when it is not synced.";
    LFO1_SYNC "lfo1.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length of its cycle in whole notes: t is a triplet and d is dotted.";
    LFO1_RETRIGGER "lfo1.retrigger" "Retrigger" labelled(SWITCH, 0),
        "Gives each note its own cycle, from the start.";
    LFO2_WAVE "lfo2.wave" "Wave" choice::<Wave>(),
        "The second LFO's shape; random steps and drift glides.";
    LFO2_RATE "lfo2.rate" "Rate" logarithmic(0.01, 40.0, 0.3, "Hz"),
        "Its rate when it is not synced.";
    LFO2_SYNC "lfo2.sync" "Sync" labelled(SYNC_LABELS, 0),
        "The length of its cycle in whole notes: t is a triplet and d is dotted.";
    LFO2_RETRIGGER "lfo2.retrigger" "Retrigger" labelled(SWITCH, 0),
        "Gives each note its own cycle, from the start.";

    VIBRATO_DEPTH "vibrato.depth" "Depth" cubic(200.0, 0.0, "cents"),
        "How far the pitch swings each way.";
    VIBRATO_RATE "vibrato.rate" "Rate" logarithmic(0.5, 16.0, 5.5, "Hz"),
        "Swings a second.";
    VIBRATO_ONSET "vibrato.onset" "Onset" cubic(4.0, 0.3, "s"),
        "Time for the vibrato to reach its depth.";

    VOICE_MODE "voice.mode" "Mode" choice::<VoiceMode>(),
        "Poly, one note at a time, or one that is not struck again while keys overlap.";
    VOICE_COUNT "voice.count" "Voices" whole(1.0, 64.0, 64.0, ""),
        "Notes that sound at once.";
    VOICE_GLIDE "voice.glide" "Glide" cubic(4.0, 0.0, "s"),
        "Time to slide from the last note, in mono and legato and in a slur.";
    VOICE_TRANSPOSE "voice.transpose" "Transpose" linear(-48.0, 48.0, 0.0, "st"),
        "Shifts the pitch of every note.";
    VOICE_TUNE "voice.tune" "Fine tune" linear(-100.0, 100.0, 0.0, "cents"),
        "Shifts the pitch finely.";
    VOICE_BEND "voice.bend" "Bend range" whole(0.0, 48.0, 2.0, "st"),
        "Range of the pitch wheel on channels that have set none by RPN.";
    VOICE_MPE "voice.mpe" "MPE" choice::<Mpe>(),
        "Auto follows the controller's zone messages; lower and upper force a zone.";

    MACRO1 "macro1.value" "Macro 1" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO2 "macro2.value" "Macro 2" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO3 "macro3.value" "Macro 3" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";
    MACRO4 "macro4.value" "Macro 4" unit(0.0),
        "A knob of the patch's own, routed in the matrix and read by programs.";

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

    BODY_TYPE "body.type" "Type" choice::<BodyKind>(),
        "The instrument's body.";
    BODY_MIX "body.mix" "Mix" unit(0.7),
        "Share of the sound that passes through the body.";
    BODY_SIZE "body.size" "Size" logarithmic(0.5, 2.0, 1.0, "×"),
        "A larger body resonates lower.";

    CHORUS_MIX "chorus.mix" "Mix" unit(0.0),
        "How much chorus is heard.";
    CHORUS_RATE "chorus.rate" "Rate" logarithmic(0.05, 8.0, 0.6, "Hz"),
        "How fast it sways.";
    CHORUS_DEPTH "chorus.depth" "Depth" unit(0.4),
        "How far it sways.";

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

    MASTER_LEVEL "master.level" "Level" linear(-60.0, 24.0, 0.0, "dB"),
        "Level after the effects and before the limiter; the minimum is silence.";
    MASTER_LIMITER "master.limiter" "Limiter" labelled(SWITCH, 1),
        "Keeps the output under full scale. Always on while the patch has a program.";
}
