//! The presets that program changes select.

use crate::files::catalog;
use crate::{Error, Patch};

/// Bank 0 from program 0, and then [`MORE_FACTORY`]. Songs and projects hold these numbers, so a new name goes at the end.
const FACTORY: &str = "\
    acid-bass airy-pad banjo bowed-glass cello chebyshev-keys choir-pad church-bell clavinet cymbal \
    drawbar-organ dulcimer electric-guitar field-theory finger-bass folded-lead fretless-bass fuzz-lead \
    gamelan glass-pad glockenspiel golden-chime gong hammered-piano harp harpsichord hurdy-gurdy \
    init-sine init jazz-guitar kalimba kick-drum koto lambert-bell mandolin marimba music-box \
    muted-guitar nylon-guitar pipe-organ pizzicato prepared-piano program-drum program-euler program-fm \
    program-formant program-karplus program-reverb program-ring program-roll program-saws program-sine \
    program-tube program-tuned-string program-vibrato pulse-sequence reed-organ sitar slap-bass \
    snare-drum steel-guitar steel-pan string-cloud string-ensemble tabla tanpura tapered-string \
    temple-blocks timpani tine-piano toms tubular-bells twelve-string upright-bass vibraphone violin \
    warm-pad xylophone arp-acid arp-gated-pad arp-harp arp-kalimba arp-marimba arp-music-box echo-guitar \
    echo-keys flatwound-guitar grand-piano program-brass program-clarinet program-flute program-hall \
    program-modes program-ping-pong program-sequence strum-dulcimer strum-folk strum-funk strum-nylon \
    toy-glockenspiel upright-piano general-midi drum-kit piano-and-pad bass-and-keys bell-stack jazz-trio \
    octave-guitars soft-and-hard strings-and-harp two-arpeggios flute clarinet oboe bassoon \
    alto-sax tenor-sax trumpet trombone french-horn tuba brass-section accordion voice-ah choir \
    violin-section reed-piano piccolo recorder pan-flute english-horn soprano-sax baritone-sax \
    muted-trumpet harmonica wide-lead electronic-kit brush-kit orchestra-kit overdrive-guitar distortion-guitar \
    picked-bass synth-bass jazz-organ rock-organ phased-keys celesta saw-lead square-lead poly-synth \
    synth-strings synth-brass guitar-chords funk-chords";

/// Programs in a bank.
pub(crate) const BANK: usize = 128;

/// The number at which the factory presets go on once bank 0 is full. The banks between are the user's.
const MORE_FACTORY: usize = 100 * BANK;

/// The factory presets in the order of their numbers.
pub(crate) fn factory_names() -> Vec<String> {
    let mut names: Vec<_> = catalog::factory_names().map(str::to_owned).collect();
    names.sort_by_key(|name| FACTORY.split(' ').position(|known| known == name).unwrap_or(usize::MAX));
    names
}

/// Every name with its number, `128 · bank + program`. `user` has the user's, in the order of their files' names.
pub(crate) fn numbered(user: impl Iterator<Item = String>) -> impl Iterator<Item = (usize, String)> {
    (0..BANK).chain(MORE_FACTORY..).zip(factory_names()).chain((BANK..MORE_FACTORY).zip(user))
}

/// The preset that [`numbered`] gives this number.
pub(crate) fn preset(number: u16) -> Option<Result<Patch, Error>> {
    let number = usize::from(number);
    if (BANK..MORE_FACTORY).contains(&number) {
        let (presets, _) = catalog::user_in(&catalog::user_folder().ok()?);
        return presets.into_iter().nth(number - BANK).map(|preset| Ok(preset.patch));
    }
    numbered(std::iter::empty()).find(|(known, _)| *known == number).map(|(_, name)| Patch::preset(&name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factory_preset_has_a_number_outside_the_users_banks() {
        let listed: Vec<_> = numbered(["mine".to_owned()].into_iter()).collect();
        assert_eq!(listed.last(), Some(&(128, "mine".to_owned())));
        for (number, name) in &listed[..listed.len() - 1] {
            assert!(FACTORY.split(' ').any(|known| known == name), "{name} has no fixed number");
            assert!(
                matches!(number / BANK, 0 | 100) && preset(*number as u16).unwrap().unwrap().name == *name
            );
        }
    }
}
