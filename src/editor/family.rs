//! What kind of instrument a sound is, which decides its picture and the words for its parts.

use crate::Patch;
use crate::engine::{ArpMode, Excitation, Exciter, Param, VoiceMode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Piano,
    ElectricPiano,
    /// A plucked string for each key.
    Harp,
    Guitar,
    Bowed,
    Brass,
    Woodwind,
    Voice,
    Organ,
    Bars,
    Drum,
    Synth,
    Equation,
    Kit,
    Band,
}

impl Family {
    /// The family of one layer. Its parts decide, and its name and category choose among those with the same parts.
    pub fn of(layer: &Patch) -> Self {
        let values = &layer.values;
        let names =
            if layer.layer_name.is_empty() { [&layer.name, &layer.category] } else { [&layer.layer_name; 2] };
        let names = names.map(|name| name.to_lowercase());
        let is_called =
            |words: &str| words.split(' ').any(|word| names.iter().any(|name| name.contains(word)));
        let has = |level: Param| values.is_on(level);
        match values.choice(Param::EXCITER_TYPE) {
            _ if layer.is_pad() || names[1] == "drum" => Self::Drum,
            _ if is_called("equation") || layer.name.is_empty() && !layer.program.is_empty() => {
                Self::Equation
            }
            _ if values.is_on(Param::FRETBOARD_TUNING) => Self::Guitar,
            _ if is_called("organ accordion") => Self::Organ,
            _ if is_called("pad lead synth") => Self::Synth,
            _ if has(Param::WIND_LEVEL) => match has(Param::WIND_THROAT) {
                true => Self::Voice,
                _ if is_called("trumpet trombone french tuba brass") => Self::Brass,
                _ if is_called("violin viola cello string bowed") => Self::Bowed,
                _ => Self::Woodwind,
            },
            Exciter::Bow if has(Param::STRING_LEVEL) => Self::Bowed,
            _ if has(Param::STRING_LEVEL) && is_called("guitar bass banjo mandolin sitar") => Self::Guitar,
            exciter if has(Param::STRING_LEVEL) => {
                if exciter == Exciter::Mallet || is_called("piano") {
                    Self::Piano
                } else {
                    Self::Harp
                }
            }
            _ if has(Param::PARTIALS_LEVEL)
                && values.choice::<Excitation>(Param::PARTIALS_MODE) == Excitation::Struck =>
            {
                if is_called("piano keys") && !is_called("celesta") {
                    Self::ElectricPiano
                } else {
                    Self::Bars
                }
            }
            _ if has(Param::NOISE_LEVEL) && layer.program.is_empty() => Self::Drum,
            _ => Self::Synth,
        }
    }

    /// The family of a whole `rack`, which is its `chosen` layer's unless it is a kit or a band.
    pub fn of_rack(rack: &Patch, chosen: &Patch) -> Self {
        if rack.values.follows_general_midi() {
            Self::Band
        } else if chosen.is_pad() && rack.layer_count() > 1 {
            Self::Kit
        } else {
            Self::of(chosen)
        }
    }

    /// The instrument's own word for a parameter, where it has one.
    pub fn word_for(self, param: Param) -> Option<&'static str> {
        Some(match (self, param) {
            (Self::Piano, Param::STRING_POSITION) => "Strike",
            (Self::Piano, Param::STRING_POLARISATION) => "Unison",
            (Self::Piano, Param::STRING_MUTE) => "Felt strip",
            (Self::Piano, Param::STRING_PICKUP) => "Heard at",
            (Self::Piano, Param::STRING_RELEASE) => "Damper",
            (Self::Piano | Self::Bowed, Param::STRING_GLIDE) => "Settle",
            (Self::Bowed, Param::STRING_POSITION) => "Bow point",
            (Self::Bowed | Self::Harp, Param::STRING_PICKUP) => "Heard at",
            (Self::Bowed | Self::Harp | Self::Synth, Param::STRING_MUTE) => "Mute",
            (Self::Brass, Param::WIND_REED) => "Lips",
            (Self::Voice, Param::WIND_REED) => "Folds",
            (Self::Brass | Self::Woodwind | Self::Voice, Param::WIND_NOISE) => "Breath",
            _ => return None,
        })
    }

    /// The instrument's own title for a group of parameters, where it has one.
    pub fn title_for(self, group: &str) -> Option<&'static str> {
        Some(match (self, group) {
            (Self::Piano | Self::ElectricPiano, "exciter") => "Hammer",
            (Self::Guitar | Self::Harp, "exciter") => "Pluck",
            (Self::Bowed, "exciter") => "Bow",
            (Self::Bars, "exciter") => "Mallet",
            (Self::Drum, "exciter") => "Stick",
            (Self::ElectricPiano, "partials") => "Tine",
            (Self::Bars, "partials") => "Bar",
            (Self::Drum, "partials") => "Drum",
            (Self::Organ, "partials") => "Pipes",
            (Self::Brass | Self::Woodwind, "board") => "Bell",
            (Self::Piano | Self::Harp, "board") => "Soundboard",
            (Self::Piano, "knock") => "Action",
            _ => return None,
        })
    }

    /// What sets its string going, and what ends the string away from the bridge.
    pub fn string_words(self) -> [&'static str; 2] {
        match self {
            Self::Piano => ["hammer", "agraffe"],
            Self::Bowed => ["bow", "finger"],
            Self::Harp => ["pluck", "pin"],
            _ => ["pluck", "nut"],
        }
    }

    /// A line on how to play `layer`, which is of this family.
    pub fn advice(self, layer: &Patch) -> String {
        let values = &layer.values;
        let is_solo = values.choice::<VoiceMode>(Param::VOICE_MODE) != VoiceMode::Poly
            || values.is_on(Param::VOICE_SLUR);
        let line = match self {
            Self::Kit => {
                "Each key is a drum, as General MIDI has them. Click a drum to hear it and to choose it."
            }
            Self::Band => {
                "Each MIDI channel plays the program that it is sent, and channel 10 plays the drums."
            }
            _ if values.choice::<ArpMode>(Param::ARP_MODE) == ArpMode::Chord => {
                "Hold a chord, and it is played in rhythm."
            }
            _ if values.is_on(Param::ARP_MODE) => {
                "Hold a chord, and its notes are played in turn. The pedal holds it for you."
            }
            _ if values.is_on(Param::FRETBOARD_TUNING) => {
                "Play a chord in any inversion, and it is fingered and strummed as on a guitar."
            }
            _ if values.is_on(Param::STRUM_MODE) => "Play a chord, and its notes are strummed.",
            Self::Piano => {
                "Play harder for a brighter note. The sustain pedal lifts the dampers, and half a pedal lets them touch."
            }
            Self::ElectricPiano => "Play softly for a round tone, and dig in to make it bark.",
            Self::Harp => "Play harder for a brighter pluck. The sustain pedal lets the strings ring.",
            Self::Guitar => {
                "Play harder for a brighter pluck, and bend with the pitch wheel. Perform has a fretboard for chords."
            }
            Self::Bowed => "A note lasts while its key is held. An expression pedal swells it.",
            Self::Brass | Self::Woodwind | Self::Voice => {
                "Pressure, breath or an expression pedal swells the note."
            }
            Self::Organ => "A note holds its level for as long as its key is down.",
            Self::Bars => "Strike harder to bring out the overtones.",
            Self::Drum => "Strike harder for a louder, brighter hit.",
            Self::Synth => "Hold some notes, and turn the macros as they sound.",
            Self::Equation => {
                "This equation is the whole instrument. Change it under Create, and it plays as you type."
            }
        };
        let slurs =
            is_solo && !matches!(self, Self::Kit | Self::Band | Self::Drum) && !values.is_on(Param::ARP_MODE);
        format!("{line}{}", if slurs { " Overlap two keys to slur." } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn presets_and_layers_are_known_for_what_they_are() {
        use Family::*;
        for (name, layer, family) in [
            ("grand-piano", 0, Piano),
            ("tine-piano", 0, ElectricPiano),
            ("harpsichord", 0, Harp),
            ("finger-bass", 0, Guitar),
            ("violin-section", 0, Bowed),
            ("cello", 0, Bowed),
            ("french-horn", 0, Brass),
            ("english-horn", 0, Woodwind),
            ("choir", 0, Voice),
            ("accordion", 0, Organ),
            ("marimba", 0, Bars),
            ("timpani", 0, Drum),
            ("synth-brass", 0, Synth),
            ("program-drum", 0, Equation),
            ("piano-and-pad", 0, Piano),
            ("piano-and-pad", 1, Synth),
            ("brush-kit", 3, Kit),
            ("general-midi", 0, Band),
        ] {
            let rack = Patch::preset(name).unwrap();
            assert_eq!(Family::of_rack(&rack, &rack.layer(layer)), family, "{name}");
        }
    }
}
