//! Tables for LaTeX, with the `booktabs` and `longtable` packages.

use super::{Table, printable};

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const SYMBOLS: &str =
    "≤leq ≥geq ≠neq ≈approx ∞infty †dagger ‡ddagger √surd →to ±pm ×times ·cdot \\backslash";

/// Text that pdfLaTeX sets as it is. A character that it has no glyph for appears as its code point.
pub fn escape(text: &str) -> String {
    let one = |character: char| {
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
    printable(text).chars().map(one).collect()
}

/// The table as a `longtable`, with standard errors below their values.
pub fn write(table: &Table) -> String {
    let row = |fields: Vec<String>| fields.join(" & ") + " \\\\\n";
    let all = table.stub.len() + table.width();
    let stub = |names: &[String]| names.iter().map(|name| escape(name)).collect::<Vec<_>>();
    let blank = || vec![String::new(); table.stub.len()];
    let mut head = String::from("\\toprule\n");
    for (depth, headings) in table.header.iter().enumerate() {
        let last = depth + 1 == table.header.len();
        let mut fields = if last { stub(&table.stub) } else { blank() };
        let (mut rules, mut start) = (String::new(), table.stub.len() + 1);
        for (heading, span) in headings {
            fields.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", escape(heading)));
            rules += &format!("\\cmidrule(lr){{{start}-{}}}", start + span - 1);
            start += span;
        }
        head += &(row(fields) + if last { "\\midrule" } else { &rules } + "\n");
    }
    let size = if all > 9 {
        "\\scriptsize\\setlength{\\tabcolsep}{3pt}"
    } else {
        "\\small\\setlength{\\tabcolsep}{4pt}"
    };
    let columns = "l".repeat(table.stub.len()) + &"c".repeat(table.width());
    let mut out = format!(
        "{{{size}\n\\begin{{longtable}}{{{columns}}}\n\\caption{{{}}} \\\\\n",
        escape(&table.title)
    );
    out += &format!("{head}\\endfirsthead\n{head}\\endhead\n");
    for (index, (heading, lines)) in table.panels.iter().enumerate() {
        if index > 0 {
            out += "\\midrule\n";
        }
        if !heading.is_empty() {
            out += &format!("\\multicolumn{{{all}}}{{l}}{{\\emph{{{}}}}} \\\\*\n", escape(heading));
        }
        for line in lines {
            let values = line.values.iter().map(|value| escape(&value.text.replace('-', "−")));
            out += &row(stub(&line.stub).into_iter().chain(values).collect());
            if line.values.iter().any(|value| !value.aside.is_empty()) {
                out.insert(out.len() - 1, '*');
                let asides = line
                    .values
                    .iter()
                    .map(|value| format!("{{\\scriptsize {}}}", escape(&value.aside)));
                out += &row(blank().into_iter().chain(asides).collect());
            }
        }
    }
    format!(
        "{out}\\bottomrule\n\\end{{longtable}}\n\\noindent {}\\par}}\n",
        escape(&table.notes.join(" "))
    )
}
