//! Phrases for messages.

/// "; did you mean `x`?" for the candidate closest to `name`, or nothing if none is close.
pub fn did_you_mean<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let mut best: Option<(usize, String)> = None;
    for candidate in candidates {
        keep_closer(name, candidate.as_ref(), &mut best);
    }
    match best {
        Some((_, best)) => format!("; did you mean `{best}`?"),
        None => String::new(),
    }
}

/// `best` is the closest candidate so far, after its distance. Ties go by the alphabet.
fn keep_closer(name: &str, candidate: &str, best: &mut Option<(usize, String)>) {
    let lowercase = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).max(1);
    let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
    let is_close = candidate != name && distance <= tolerance && distance < lowercase.len();
    let own = (distance, candidate.to_owned());
    if is_close && best.as_ref().is_none_or(|best| own < *best) {
        *best = Some(own);
    }
}

/// "1 field", "2 fields".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
