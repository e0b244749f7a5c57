//! Finds what a misspelt word was meant to be.

/// The word of `known` that `word` is closest to, if any is close.
pub(super) fn nearest<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let letters = |word: &str| word.chars().take(64).flat_map(char::to_lowercase).collect::<Vec<_>>();
    let word = letters(word);
    let score = |candidate: &'k str| {
        let other = letters(candidate);
        let shorter = word.len().min(other.len());
        let edits = strsim::generic_levenshtein(&word, &other);
        let shares_start = shorter >= 3 && word[..shorter] == other[..shorter];
        (edits <= shorter.div_ceil(3) && edits < shorter || shares_start).then_some((edits, candidate))
    };
    known.into_iter().filter_map(score).min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}
