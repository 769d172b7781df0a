//! How well a preset answers a search.

use crate::Patch;

/// Lower-case words, however they were joined.
fn words_of(text: &str) -> Vec<String> {
    text.split(|letter: char| letter.is_whitespace() || letter == '-')
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// Lower is better: the whole name, then words of it, their starts, their middles, the category and the
/// description. `None` if a word is nowhere.
pub fn rank(patch: &Patch, search: &str) -> Option<usize> {
    let (wanted, name) = (words_of(search), words_of(&patch.name));
    if wanted.is_empty() || wanted == name {
        return Some(0);
    }
    let rank = |word: &String| {
        let is_in = |text: &str| text.to_lowercase().contains(word);
        let starts = name.iter().any(|part| part.starts_with(word));
        let places = [
            name.contains(word),
            starts,
            is_in(&patch.name),
            is_in(&patch.category),
            is_in(&patch.description),
        ];
        Some(1 + places.iter().position(|&is_there| is_there)?)
    };
    wanted.iter().map(rank).sum()
}
