//! Finds what a misspelt word was meant to be.

/// The word of `known` that `word` is closest to, if any is close.
pub(super) fn nearest<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let letters = |word: &str| word.chars().take(64).flat_map(char::to_lowercase).collect::<Vec<_>>();
    let word = letters(word);
    let score = |candidate: &'k str| {
        let other = letters(candidate);
        let shorter = word.len().min(other.len());
        let edits = distance(&word, &other);
        let shares_start = shorter >= 3 && word[..shorter] == other[..shorter];
        (edits <= shorter.div_ceil(3) && edits < shorter || shares_start).then_some((edits, candidate))
    };
    known.into_iter().filter_map(score).min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// Levenshtein distance.
fn distance(from: &[char], to: &[char]) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (i, a) in from.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in to.iter().enumerate() {
            let best = (diagonal + usize::from(a != b)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[to.len()]
}
