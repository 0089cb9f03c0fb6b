//! Tables for a web page. They carry the classes `panel`, `secondary`, `flagged` and `note`.

use super::{Table, printable};

/// Text that a browser shows as it is, in an element or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities
        .iter()
        .fold(printable(text), |text, (character, entity)| text.replace(*character, entity))
}

/// The table under its title, inside a `div` that can scroll sideways.
pub fn write(table: &Table) -> String {
    let title = format!("<h3>{}</h3>\n", escape(&table.title));
    let mut out = if table.title.is_empty() { String::new() } else { title };
    out += "<div class=\"scroll\"><table>\n<thead>\n";
    for (depth, headings) in table.header.iter().enumerate() {
        out += "<tr>";
        for name in table.stub.iter().filter(|_| depth == 0) {
            out += &format!(
                "<th class=\"stub\" rowspan=\"{}\">{}</th>",
                table.header.len(),
                escape(name)
            );
        }
        for (heading, span) in headings {
            out += &format!("<th colspan=\"{span}\">{}</th>", escape(heading));
        }
        out += "</tr>\n";
    }
    out += "</thead>\n";
    // Where any value has an aside, all leave room for one, so that their digits line up.
    let lines = table.panels.iter().flat_map(|(_, lines)| lines);
    let plain = lines.flat_map(|line| &line.values).all(|value| value.aside.is_empty());
    for (heading, lines) in &table.panels {
        out += "<tbody>\n";
        if !heading.is_empty() {
            let all = table.stub.len() + table.width();
            out += &format!(
                "<tr class=\"panel\"><th colspan=\"{all}\">{}</th></tr>\n",
                escape(heading)
            );
        }
        for line in lines {
            out += if line.secondary { "<tr class=\"secondary\">" } else { "<tr>" };
            out.extend(line.stub.iter().map(|name| format!("<th>{}</th>", escape(name))));
            for value in &line.values {
                let class = if value.flagged { " class=\"flagged\"" } else { "" };
                let aside = if plain {
                    String::new()
                } else {
                    format!(" <small>{}</small>", escape(&value.aside))
                };
                let number = escape(&value.starred());
                let number = if value.best { format!("<b>{number}</b>") } else { number };
                out += &format!("<td{class}>{number}{aside}</td>");
            }
            out += "</tr>\n";
        }
        out += "</tbody>\n";
    }
    format!("{out}</table></div>\n<p class=\"note\">{}</p>\n", escape(&table.notes.join(" ")))
}
