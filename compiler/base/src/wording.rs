//! Phrases for messages.

/// "; did you mean `x`?" for the candidate closest to `name`, or nothing if none is close.
pub fn did_you_mean<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let lowercase = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).max(1);
    let close = candidates.into_iter().filter_map(|candidate| {
        let candidate = candidate.as_ref();
        let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        let is_close = candidate != name && distance <= tolerance && distance < lowercase.len();
        is_close.then(|| (distance, candidate.to_owned()))
    });
    close.min().map_or_else(String::new, |(_, best)| format!("; did you mean `{best}`?"))
}

/// "1 field", "2 fields".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
