//! The presets that program changes select.

use crate::files::catalog;
use crate::{Error, Patch};

/// Bank 0, from program 0. Songs and projects hold these numbers, so a new name goes at the end.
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
    octave-guitars soft-and-hard strings-and-harp two-arpeggios";

/// Programs in a bank.
pub(crate) const BANK: usize = 128;

/// The factory presets in the order of their numbers.
pub(crate) fn factory_names() -> Vec<String> {
    let mut names: Vec<_> = catalog::factory_names().map(str::to_owned).collect();
    names.sort_by_key(|name| FACTORY.split(' ').position(|known| known == name).unwrap_or(usize::MAX));
    names
}

/// The preset numbered `128 · bank + program`. Banks from 1 hold the user's, in the order of their
/// files' names.
pub(crate) fn preset(number: u16) -> Option<Result<Patch, Error>> {
    let number = usize::from(number);
    match number.checked_sub(BANK) {
        None => match FACTORY.split(' ').nth(number) {
            Some(name) => Some(Patch::preset(name)),
            None => factory_names().get(number).map(|name| Patch::preset(name)),
        },
        Some(index) => {
            let (presets, _) = catalog::user_in(&catalog::user_folder().ok()?);
            presets.into_iter().nth(index).map(|preset| Ok(preset.patch))
        }
    }
}
