//! Tables for a terminal.

use super::{Table, Value, printable};
use unicode_width::UnicodeWidthStr;

const GAP: &str = "  ";

fn pad(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

/// The table in aligned columns.
pub fn write(table: &Table) -> String {
    // Marks follow the digits, and every value of a column leaves room for them.
    let marks = |value: &Value| value.stars + usize::from(value.best || value.text.ends_with(')'));
    let room: Vec<_> = (0..table.width())
        .map(|i| table.lines().map(|line| marks(&line.values[i])).max().unwrap_or(0))
        .collect();
    // The text may go to a file, so the best value has brackets in place of bold type.
    let shown = |value: &Value, column: usize| {
        let text = if value.best { format!("[{}]", value.starred()) } else { value.starred() };
        text + &" ".repeat(room[column] - marks(value))
    };
    let widest = |text: &dyn Fn(&super::Line) -> String| {
        table.lines().map(|line| printable(&text(line)).width()).max().unwrap_or(0)
    };
    let stubs: Vec<_> = (0..table.stub.len())
        .map(|i| widest(&|line| line.stub[i].clone()).max(table.stub[i].width()))
        .collect();
    let asides: Vec<_> = (0..table.width())
        .map(|i| widest(&|line| line.values[i].aside.clone()))
        .map(|w| w + usize::from(w > 0))
        .collect();
    let mut widths: Vec<_> =
        (0..table.width()).map(|i| widest(&|line| shown(&line.values[i], i)) + asides[i]).collect();
    let spanned = |widths: &[usize]| {
        widths.iter().sum::<usize>() + GAP.len() * widths.len().saturating_sub(1)
    };
    for line in table.header.iter().rev() {
        let mut start = 0;
        for (heading, span) in line {
            widths[start] +=
                printable(heading).width().saturating_sub(spanned(&widths[start..start + span]));
            start += span;
        }
    }
    let stub = |names: &[String]| -> Vec<String> {
        let left = |(i, &width): (usize, &usize)| {
            let name = names.get(i).map(|name| printable(name)).unwrap_or_default();
            format!("{name}{}", pad(&name, width))
        };
        stubs.iter().enumerate().map(left).collect()
    };
    let rule = "─".repeat(spanned(&stubs) + GAP.len() + spanned(&widths));

    let mut lines = vec![printable(&table.title), rule.clone()];
    for (depth, headings) in table.header.iter().enumerate() {
        let mut fields = stub(if depth + 1 == table.header.len() { &table.stub } else { &[] });
        let mut start = 0;
        for (heading, span) in headings {
            let (heading, width) = (printable(heading), spanned(&widths[start..start + span]));
            let room = pad(&heading, width);
            let (before, after) = room.split_at(room.len().div_ceil(2));
            fields.push(format!("{before}{heading}{after}"));
            start += span;
        }
        lines.push(fields.join(GAP));
    }
    for (heading, rows) in &table.panels {
        lines.push(rule.clone());
        lines.extend((!heading.is_empty()).then(|| printable(heading)));
        for row in rows {
            let mut fields = stub(&row.stub);
            for (column, value) in row.values.iter().enumerate() {
                let (aside, width) = (asides[column], widths[column]);
                let after = if aside == 0 {
                    String::new()
                } else {
                    format!(" {}{}", value.aside, pad(&value.aside, aside - 1))
                };
                let field = printable(&shown(value, column)) + &after;
                fields.push(pad(&field, width) + &field);
            }
            lines.push(fields.join(GAP));
        }
    }
    lines.push(rule);
    lines.extend(table.notes.iter().map(|note| wrap(&printable(note), 100)));
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// Breaks a paragraph between words into lines of at most `width` columns.
pub fn wrap(paragraph: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
