//! General MIDI's drum kit, made of the drum presets.

use crate::engine::Param;
use crate::{Error, Patch};

/// The name that stands for the drum kit where a preset's would.
pub(crate) const KIT: &str = "drum-kit";

/// One sound of the kit, which plays several of its keys.
#[derive(Debug, PartialEq)]
pub(crate) struct Piece {
    pub preset: &'static str,
    /// Its place in the mix: decibels, and −1 to 1.
    level: f32,
    pan: f32,
    settings: &'static [(Param, f32)],
    /// Each key of the kit, and the key of the preset that plays it.
    keys: &'static [(u8, u8)],
    /// The keys that stop it. Until then it is held; a piece with none ignores its release.
    pub stopped_by: &'static [u8],
}

const fn piece(preset: &'static str, level: f32, pan: f32, keys: &'static [(u8, u8)]) -> Piece {
    Piece { preset, level, pan, settings: &[], keys, stopped_by: &[] }
}

const fn short_cymbal(
    settings: &'static [(Param, f32)],
    level: f32,
    pan: f32,
    keys: &'static [(u8, u8)],
) -> Piece {
    Piece { settings, ..piece("cymbal", level, pan, keys) }
}

/// Keys 35 to 81 are General MIDI's; the rest are those that GS and General MIDI 2 add.
pub(super) const PIECES: &[Piece] = &[
    piece("kick-drum", 1.0, 0.0, &[(35, 43), (36, 45), (86, 52), (87, 48)]),
    piece("snare-drum", 1.0, 0.0, &[(38, 55), (40, 58)]),
    // Claps, slaps and scratches are the wires with little skin.
    Piece {
        settings: &[(Param::PARTIALS_LEVEL, 0.25)],
        ..piece("snare-drum", 2.0, -0.15, &[(28, 76), (29, 62), (30, 58), (39, 72)])
    },
    piece(
        "toms",
        -1.0,
        0.0,
        &[(41, 52), (43, 55), (45, 57), (47, 60), (48, 62), (50, 65), (65, 76), (66, 71)],
    ),
    // The closed hi-hat, with the shakers and the guiro.
    short_cymbal(
        &[(Param::PARTIALS_DECAY, 0.16)],
        5.0,
        0.2,
        &[(42, 72), (44, 69), (69, 77), (70, 80), (73, 62), (82, 78)],
    ),
    Piece {
        stopped_by: &[42, 44],
        ..short_cymbal(&[(Param::PARTIALS_DECAY, 1.3), (Param::STRING_RELEASE, 0.06)], 1.0, 0.2, &[(46, 72)])
    },
    // The tambourine, and other things that rattle.
    short_cymbal(&[(Param::PARTIALS_DECAY, 0.4)], 1.0, -0.2, &[(54, 79), (58, 57), (74, 60), (83, 82)]),
    piece("cymbal", 1.0, -0.25, &[(49, 60), (52, 54), (55, 69), (57, 63)]),
    // The ride is not driven into a wash.
    short_cymbal(
        &[(Param::SHAPER_DRIVE, 4.0), (Param::PARTIALS_DECAY, 3.0)],
        -2.0,
        0.3,
        &[(51, 65), (53, 74), (59, 67)],
    ),
    // Triangles, small bells and whistles.
    short_cymbal(
        &[(Param::SHAPER_MIX, 0.0), (Param::PARTIALS_COUNT, 6.0), (Param::PARTIALS_DECAY, 1.5)],
        1.0,
        -0.4,
        &[(34, 91), (71, 98), (72, 95), (80, 101), (81, 100), (84, 103)],
    ),
    // Sticks, claves and blocks.
    Piece {
        settings: &[(Param::PARTIALS_DECAY, 0.15)],
        ..piece(
            "temple-blocks",
            -2.0,
            0.0,
            &[(27, 79), (31, 81), (32, 88), (33, 76), (37, 60), (75, 86), (76, 72), (77, 67), (85, 83)],
        )
    },
    // The cowbell and the agogo.
    Piece {
        settings: &[(Param::PARTIALS_DAMPING, 0.2), (Param::PARTIALS_TILT, -4.0)],
        ..piece("temple-blocks", -5.0, 0.25, &[(56, 61), (67, 69), (68, 64)])
    },
    // Bongos, congas and the cuica.
    Piece {
        settings: &[(Param::PARTIALS_DECAY, 0.4)],
        ..piece("tabla", -2.0, -0.3, &[(60, 69), (61, 64), (62, 63), (63, 60), (64, 55), (78, 77), (79, 67)])
    },
];

impl Piece {
    /// The key of the preset that plays this key of the kit.
    pub fn key(&self, key: u8) -> Option<u8> {
        self.keys.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
    }

    pub fn own_keys(&self) -> impl Iterator<Item = u8> {
        self.keys.iter().map(|pair| pair.1)
    }

    pub fn patch(&self) -> Result<Patch, Error> {
        let mut patch = Patch::preset(self.preset)?;
        let longest = |param: Param| param.info().max;
        patch.values[Param::STRING_RELEASE] = longest(Param::STRING_RELEASE);
        // A program sounds until its envelope ends it.
        if patch.program.is_empty() {
            patch.values[Param::AMP_RELEASE] = longest(Param::AMP_RELEASE);
        }
        self.settings.iter().for_each(|&(param, value)| patch.values[param] = value);
        patch.values[Param::MASTER_LEVEL] += self.level;
        patch.values[Param::AMP_PAN] = self.pan;
        Ok(patch)
    }
}
