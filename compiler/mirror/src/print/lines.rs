//! Lays out nested lists in rustfmt's manner: on one line if they fit, and else an entry to a line.

const WIDTH: usize = 100;
pub const INDENT: &str = "    ";

#[derive(Default)]
pub struct Entry {
    pub comments: Vec<String>,
    pub text: String,
    /// The opening bracket after the text, and what it holds.
    pub list: Option<(char, Vec<Entry>)>,
}

impl Entry {
    pub fn plain(text: impl Into<String>) -> Entry {
        Entry { text: text.into(), ..Entry::default() }
    }

    /// Nothing if there is a comment inside.
    fn one_line(&self) -> Option<String> {
        let Some((bracket, entries)) = &self.list else { return Some(self.text.clone()) };
        let mut parts: Vec<String> = Vec::new();
        for entry in entries {
            parts.push(entry.one_line().filter(|_| entry.comments.is_empty())?);
        }
        let text: &str = &self.text;
        Some(match bracket {
            '(' => format!("{text}({})", parts.join(", ")),
            _ if parts.is_empty() => format!("{text} {{}}"),
            _ => format!("{text} {{ {} }}", parts.join(", ")),
        })
    }

    /// `end` follows the entry on its last line.
    pub fn write(&self, indent: &str, end: &str, output: &mut String) {
        for comment in &self.comments {
            fill(&format!("{indent}// "), comment.split(' '), output);
        }
        let line: Option<String> = self.one_line().map(|line| format!("{indent}{line}{end}"));
        let Some((bracket, entries)) = &self.list else {
            return output.push_str(&format!("{indent}{}{end}\n", self.text));
        };
        if let Some(line) = line.filter(|line| line.chars().count() <= WIDTH) {
            return output.push_str(&format!("{line}\n"));
        }
        let (open, close) = if *bracket == '(' { ("(", ")") } else { (" {", "}") };
        output.push_str(&format!("{indent}{}{open}\n", self.text));
        let inner: String = format!("{indent}{INDENT}");
        let punctuation = |entry: &Entry| if entry.text.ends_with("..") { "" } else { "," };
        if entries.iter().all(Entry::is_word) {
            let words = entries.iter().map(|entry| format!("{}{}", entry.text, punctuation(entry)));
            fill(&inner, words, output);
        } else {
            for entry in entries {
                entry.write(&inner, punctuation(entry), output);
            }
        }
        output.push_str(&format!("{indent}{close}{end}\n"));
    }

    /// Variants without fields share lines, since an enum of keywords may have a thousand.
    fn is_word(&self) -> bool {
        self.list.is_none() && self.comments.is_empty() && !self.text.contains([' ', '<'])
    }
}

/// Writes the words on as few lines as will hold them, each after `prefix`.
pub fn fill<W: AsRef<str>>(prefix: &str, words: impl Iterator<Item = W>, output: &mut String) {
    let mut line = String::new();
    for word in words {
        let word: &str = word.as_ref();
        if !line.is_empty() && prefix.len() + line.chars().count() + word.chars().count() > WIDTH {
            output.push_str(&format!("{prefix}{}\n", line.trim_end()));
            line.clear();
        }
        line += word;
        line.push(' ');
    }
    output.push_str(&format!("{prefix}{}\n", line.trim_end()));
}
