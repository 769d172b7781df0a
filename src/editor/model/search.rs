//! How well a preset answers a search.

use crate::Patch;

/// Lower-case words, however they were joined.
fn words_of(text: &str) -> Vec<String> {
    let is_between = |letter: char| !letter.is_alphanumeric() && letter != '#';
    text.split(is_between).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether `wanted` is how `word` starts, or is its plural.
fn starts(word: &str, wanted: &str) -> bool {
    // Chinese and Japanese leave no spaces to tell a word's start by.
    let is_unspaced = wanted.starts_with(|letter: char| letter >= '\u{2e80}');
    word.starts_with(wanted)
        || wanted.strip_suffix('s') == Some(word) && word.len() > 2
        || is_unspaced && word.contains(wanted)
}

/// Lower is better: the whole name, a whole tag, and then each word in the name, the tags, the category or the
/// description, where a whole word beats the start of one. `None` if a word is nowhere.
///
/// Among sounds with the same tag, the plain instrument leads: it shares a word with the tag, and needs the fewest others.
pub fn rank(patch: &Patch, search: &str) -> Option<[usize; 3]> {
    let (wanted, name) = (words_of(search), words_of(&patch.name));
    if search.trim().is_empty() || wanted == name {
        return Some([0; 3]);
    }
    let is_tag = patch.tags.iter().any(|tag| words_of(tag) == wanted);
    let unnamed = wanted.iter().filter(|word| !name.contains(word)).count();
    let ranked = |rank| if is_tag { [rank, unnamed, patch.tags.len()] } else { [rank, usize::MAX, 0] };
    if is_tag && wanted.len() > 1 {
        return Some(ranked(1));
    }
    let places =
        [name, words_of(&patch.tags.join(" ")), words_of(&patch.category), words_of(&patch.description)];
    let rank = |wanted: &String| {
        let place = places.iter().position(|words| words.iter().any(|word| starts(word, wanted)))?;
        Some(2 + 2 * place + usize::from(!places[place].contains(wanted)))
    };
    wanted.iter().map(rank).sum::<Option<usize>>().filter(|_| !wanted.is_empty()).map(ranked)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::catalog;

    #[test]
    fn sounds_are_found_by_what_musicians_call_them() {
        let factory = catalog::factory();
        let found = |search: &str| {
            let mut found: Vec<_> = factory
                .iter()
                .filter_map(|preset| Some((rank(&preset.patch, search)?, &*preset.name)))
                .collect();
            found.sort_unstable();
            found.into_iter().map(|(_, name)| name).collect::<Vec<_>>()
        };
        for (search, wanted) in [
            ("Rhodes", "tine-piano"),
            ("Wurli", "reed-piano"),
            ("e-piano", "tine-piano"),
            ("electric piano", "reed-piano"),
            ("Hammond", "drawbar-organ"),
            ("saxophones", "alto-sax"),
            ("808", "electronic-kit"),
            ("acoustic guitar", "steel-guitar"),
        ] {
            assert!(
                found(search).iter().take(8).any(|name| *name == wanted),
                "{search}: {:?}",
                found(search)
            );
        }
        assert_eq!(found("electric piano")[..2], ["tine-piano", "reed-piano"]);
        assert_eq!(found("Rhodes")[0], "tine-piano");
        assert!(found("synth").contains(&"saw-lead") && found("synth").len() > 15);
        assert_eq!(found("hat"), ["brush-kit", "drum-kit", "electronic-kit"]);
        assert_eq!((found("iano").len(), found("?").len(), found(" ").len()), (0, 0, factory.len()));
    }
}
