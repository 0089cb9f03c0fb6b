//! Tables for LaTeX, with the `booktabs` and `longtable` packages.

use super::{Errors, Table, Value, printable};

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const SYMBOLS: &str =
    "≤leq ≥geq ≠neq ≈approx ∞infty †dagger ‡ddagger √surd →to ±pm ×times ·cdot \\backslash";

/// Text that pdfLaTeX sets as it is. A character that it has no glyph for appears as its code point.
pub fn escape(text: &str) -> String {
    let one = |character: char| -> String {
        let command = GREEK
            .split(' ')
            .chain(SYMBOLS.split(' '))
            .find_map(|entry| entry.strip_prefix(character));
        match (character, command) {
            (_, Some(command)) => format!("$\\{command}$"),
            ('&' | '%' | '$' | '#' | '_' | '{' | '}', _) => format!("\\{character}"),
            ('<' | '>' | '|', _) => format!("${character}$"),
            // After a line break, these would be read as its arguments.
            ('[' | ']' | '*' | '`', _) => format!("{{{character}}}"),
            ('~', _) => "\\textasciitilde{}".into(),
            ('^', _) => "\\textasciicircum{}".into(),
            ('"', _) => "\\texttt{\"}".into(),
            ('−', _) => "$-$".into(),
            (' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '²' | '³' | 'À'..='ÿ', _)
                if !"ÐÞðþ".contains(character) =>
            {
                character.into()
            }
            _ => format!("{{[U+{:04X}]}}", u32::from(character)),
        }
    };
    let mut escaped = String::with_capacity(text.len());
    for character in printable(text).chars() {
        match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | ' ' | '.' | ',' | '-' => escaped.push(character),
            _ => escaped += &one(character),
        }
    }
    escaped
}

fn row(fields: impl IntoIterator<Item = String>) -> String {
    fields.into_iter().collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

impl Table {
    /// A heading or a row's name as LaTeX.
    fn name(&self, name: &str) -> String {
        if self.typeset { name.into() } else { escape(name) }
    }

    fn names(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.name(name)).collect()
    }

    fn columns(&self) -> String {
        let starred = self.lines().flat_map(|line| &line.values).any(|value| value.stars > 0);
        let column = if starred { "c@{\\hspace{2.2em}}" } else { "c" };
        "l".repeat(self.stub.len()) + &column.repeat(self.width())
    }

    /// The lines from the top rule to the one below the headings.
    fn head(&self) -> String {
        let mut head = String::from("\\toprule\n");
        for (depth, headings) in self.header.iter().enumerate() {
            let last = depth + 1 == self.header.len();
            let mut fields =
                if last { self.names(&self.stub) } else { vec![String::new(); self.stub.len()] };
            let (mut rules, mut start) = (String::new(), self.stub.len() + 1);
            for (heading, span) in headings {
                fields.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", self.name(heading)));
                rules += &format!("\\cmidrule(lr){{{start}-{}}}", start + span - 1);
                start += span;
            }
            head += &(row(fields) + if last { "\\midrule" } else { &rules } + "\n");
        }
        head
    }

    /// The lines from there to the bottom rule.
    fn body(&self) -> String {
        let small = |text: &str| format!("{{\\scriptsize {}}}", escape(text));
        let below = self.errors == Errors::Usual;
        let mut out = String::new();
        for (index, (heading, lines)) in self.panels.iter().enumerate() {
            if index > 0 {
                out += "\\midrule\n";
            }
            if !heading.is_empty() {
                let all = self.stub.len() + self.width();
                out += &format!(
                    "\\multicolumn{{{all}}}{{l}}{{\\emph{{{}}}}} \\\\*\n",
                    self.name(heading)
                );
            }
            for line in lines {
                let value = |value: &Value| match value.aside.as_str() {
                    _ if line.secondary && self.errors == Errors::Below => small(&value.text),
                    aside if below || aside.is_empty() => number(value),
                    aside => format!("{} {}", number(value), small(aside)),
                };
                out +=
                    &row(self.names(&line.stub).into_iter().chain(line.values.iter().map(value)));
                if below && line.values.iter().any(|value| !value.aside.is_empty()) {
                    out.insert(out.len() - 1, '*');
                    let asides = line.values.iter().map(|value| small(&value.aside));
                    out += &row(self.stub.iter().map(|_| String::new()).chain(asides));
                }
            }
        }
        out + "\\bottomrule\n"
    }
}

/// Stars take no room, so that the digits of a column stay in line.
fn number(value: &Value) -> String {
    let text = escape(&value.text.replace('-', "−"));
    let text = if value.best { format!("\\textbf{{{text}}}") } else { text };
    match value.stars {
        0 => text,
        stars => format!("{text}\\rlap{{$^{{{}}}$}}", "*".repeat(stars)),
    }
}

/// The table as a `longtable`, with its caption and its notes.
pub fn write(table: &Table) -> String {
    let size = if table.stub.len() + table.width() > 9 {
        "\\scriptsize\\setlength{\\tabcolsep}{3pt}"
    } else {
        "\\small\\setlength{\\tabcolsep}{4pt}"
    };
    let (columns, title, head, body) =
        (table.columns(), escape(&table.title), table.head(), table.body());
    format!(
        "{{{size}\n\\begin{{longtable}}{{{columns}}}\n\\caption{{{title}}} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\end{{longtable}}\n\\noindent {}\\par}}\n",
        escape(&table.notes.join(" "))
    )
}

/// The table as a bare `tabular` to `\input`, with its title and its notes in comments.
pub fn tabular(table: &Table) -> String {
    let lines = [&table.title].into_iter().chain(&table.notes);
    let comments: String = lines.map(|line| format!("% {}\n", printable(line))).collect();
    format!(
        "{comments}% Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{}}}\n{}{}\\end{{tabular}}\n",
        table.columns(),
        table.head(),
        table.body()
    )
}
