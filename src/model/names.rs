//! Suggestions for misspelt names.

/// The candidate most like `typed`, if any is like it at all.
pub fn nearest<S: AsRef<str>>(typed: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let typed = typed.to_lowercase();
    let likeness = |name: &S| {
        let name = name.as_ref().to_lowercase();
        strsim::jaro_winkler(&typed, &name) + strsim::normalized_damerau_levenshtein(&typed, &name)
    };
    let scored = candidates.into_iter().map(|name| (likeness(&name), name));
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (best.0 > 0.6).then_some(best.1)
}
