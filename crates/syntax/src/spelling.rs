//! What a misspelt word was meant to be.

/// Longer words are not compared, since that takes the product of their lengths.
const LONGEST: usize = 64;
const MAX_SLIPS: usize = 3;

/// The candidates that are close to a word, the closest first. One is close if at most a third of it differs, case
/// aside. So a word of two letters needs a candidate of three.
pub fn near<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    within(word, candidates, |length| length / 3)
}

/// The closest candidate, if one is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    near(word, candidates).first().copied()
}

/// Like [`near`], but half of a word may differ. That suits a word which must be one of a few.
pub fn resembling<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    within(word, candidates, |length| length / 2)
}

fn within<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    slips: fn(usize) -> usize,
) -> Vec<&'a str> {
    let lower = word.to_lowercase();
    let rank = |other: &'a str| {
        let allowed = slips(word.len().max(other.len())).min(MAX_SLIPS);
        if other == word || word.len() > LONGEST || word.len().abs_diff(other.len()) > allowed {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &other.to_lowercase());
        (distance <= allowed).then(|| (distance, strsim::osa_distance(word, other), other))
    };
    let mut found: Vec<_> = candidates.into_iter().filter_map(rank).collect();
    found.sort_unstable();
    found.dedup();
    found.into_iter().map(|(.., other)| other).collect()
}

#[cfg(test)]
mod tests {
    use super::{nearest, resembling};

    const WORDS: [&str; 5] = ["add", "result", "x", "Z", "results"];

    #[test]
    fn a_word_is_near_if_a_third_of_it_differs() {
        let near = |word| nearest(word, WORDS);
        assert_eq!([near("ad"), near("reslut"), near("z")], [Some("add"), Some("result"), Some("Z")]);
        assert_eq!([near("y"), near("sub"), near("add"), near("xs")], [None; 4]);
    }

    #[test]
    fn a_word_resembles_another_if_half_of_it_differs() {
        assert_eq!(resembling("xs", WORDS), ["x"]);
        assert_eq!(resembling("reslt", WORDS), ["result", "results"]);
    }
}
