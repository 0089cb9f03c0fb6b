//! Counts and commands as messages write them.

use std::fmt::Display;
use std::path::Path;

/// A count and its noun.
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `word` as a POSIX shell must be given it.
pub(crate) fn quote(word: &str) -> String {
    let plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=:,+@".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub(crate) fn quote_path(path: &Path) -> String {
    quote(&path.to_string_lossy())
}

/// The words of a command that [`quote`] has written.
pub(crate) fn split(command: &str) -> Vec<String> {
    let (mut words, mut quoted, mut characters) = (vec![String::new()], false, command.chars());
    while let Some((character, word)) = characters.next().zip(words.last_mut()) {
        match character {
            '\'' => quoted = !quoted,
            '\\' if !quoted => word.extend(characters.next()),
            ' ' if !quoted => words.push(String::new()),
            _ => word.push(character),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #[test]
        fn quoted_words_are_split_into_themselves(words in proptest::collection::vec("[a '\\\\\"\n]{0,4}", 1..5)) {
            let quoted: Vec<_> = words.iter().map(|word| super::quote(word)).collect();
            assert_eq!(super::split(&quoted.join(" ")), words);
        }
    }
}
