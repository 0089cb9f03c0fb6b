//! Tables in GitHub's Markdown.

use super::{Table, printable};

/// Text that Markdown shows as it is.
pub fn escape(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let mut escaped = String::new();
    for (place, &character) in characters.iter().enumerate() {
        let wordy =
            |neighbour: usize| characters.get(neighbour).is_some_and(|c| c.is_alphanumeric());
        let inside_a_word = wordy(place.wrapping_sub(1)) && wordy(place + 1);
        if "\\`*[]<>|~&#$".contains(character) || character == '_' && !inside_a_word {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// The table, with each column's headings joined, since Markdown has one line of them.
pub fn write(table: &Table) -> String {
    let row = |fields: Vec<String>| format!("| {} |\n", fields.join(" | "));
    let mut headings = vec![Vec::new(); table.width()];
    for line in &table.header {
        let spread = line.iter().flat_map(|(heading, span)| std::iter::repeat_n(heading, *span));
        headings
            .iter_mut()
            .zip(spread)
            .filter(|(_, heading)| !heading.is_empty())
            .for_each(|(all, heading)| all.push(escape(heading)));
    }
    let stub = |names: &[String]| names.iter().map(|name| escape(name)).collect::<Vec<_>>();
    let mut out = format!("## {}\n", escape(&table.title));
    for (heading, lines) in &table.panels {
        if !heading.is_empty() {
            out += &format!("\n### {}\n", escape(heading));
        }
        out += "\n";
        out += &row(stub(&table.stub)
            .into_iter()
            .chain(headings.iter().map(|all| all.join(", ")))
            .collect());
        out += &row(
            [vec![":--".into(); table.stub.len()], vec!["--:".into(); table.width()]].concat()
        );
        for line in lines {
            let values = line.values.iter().map(|value| {
                let number = escape(&value.starred());
                let number = if value.best { format!("**{number}**") } else { number };
                let text = format!("{number} {}", escape(&value.aside)).trim().to_owned();
                if value.flagged { format!("**{text}**") } else { text }
            });
            out += &row(stub(&line.stub).into_iter().chain(values).collect());
        }
    }
    table.notes.iter().fold(out, |out, note| format!("{out}\n{}\n", escape(note)))
}
