//! Reading `[labels]`, `[[table]]` and `[[figure]]`.

use crate::document::{Key, Node, Place, Takes, document};
use crate::error::Result;
use crate::experiment::{CHOICE, Experiment, WHERE, file_name};
use crate::verdict::{CLAIM, PUBLISHED, Standard};
use harness::figure::{FigureSpec, PlotSpec};
use harness::table::{Best, Entry, Errors, Stars, TableSpec};
use harness::{Filter, Labels};

const MOST_TABLES_OR_FIGURES: usize = 50;

/// The top-level keys that say how results are shown and judged.
pub(crate) const KEYS: &[Key] = &[
    Key::text("title", "Heads the tables, figures and report; by default the name."),
    Key::map("labels", &LABEL, "What to show for a name, or for one `axis=level`."),
    Key::table("table", &[TABLE], "A table. Without any, the study draws its own.").many(),
    Key::table("figure", &[FIGURE, PLOT], "A figure. Without any, the study draws its own.").many(),
    PUBLISHED,
    CLAIM,
];
const TITLE: Key = Key::text("title", "Shown above; by default the experiment's title.");
const NOTE: Key = Key::text("note", "Shown below.");
const PANELS: Key = Key::text("panels", "The keys that get a panel for each value.").many();
const DIGITS: Key = Key::number("digits", "Decimal places.");
const FORMS: &[Key] = &[
    Key::text("text", "The label as text; by default the name."),
    Key::text("latex", "The label in LaTeX tables, written as it is."),
];
const LABEL: Takes = Takes::Either(&[Takes::Text, Takes::Table(&[FORMS])]);
const ERRORS: [(&str, Errors); 3] =
    [("beside", Errors::Beside), ("below", Errors::Below), ("none", Errors::Hidden)];
const BEST: [(&str, Best); 2] = [("least", Best::Least), ("greatest", Best::Greatest)];
const TABLE: &[Key] = &[
    Key::text("name", "Names the file in tables/; by default table-1, table-2 and so on."),
    Key::word("errors", &ERRORS, "Where the standard errors go."),
    Key::word("best", &BEST, "Which value of each row to embolden."),
    Key::plain(
        "stars",
        "A statistic that is a p-value, or a number that simulated values are tested against.",
    ),
    TITLE,
    NOTE,
    WHERE,
    PANELS,
    Key::text("rows", "The keys that get a row for each value.").many(),
    Key::text("columns", "The keys that get a column for each value.").many(),
    Key::new("entries", Takes::Open(ENTRY, &CHOICE), "Results with their own headings.").many(),
    DIGITS,
];
const ENTRY: &[Key] = &[Key::text("label", "The heading."), DIGITS];
const FIGURE: &[Key] = &[
    Key::text("name", "Names the figure's files; `figure` by default."),
    TITLE,
    NOTE,
    PANELS,
    Key::number("columns", "How many panels stand side by side; 3 by default."),
    Key::text("width", "The printed width, such as `6.5in` or `8cm`; text keeps its size."),
    Key::flag("serif", "Whether the text has serifs."),
    Key::flag("free_y", "Gives each panel its own vertical scale."),
    Key::table("plot", &[&[TITLE], PLOT], "One plot; the figure gives what it leaves out.").many(),
];
const PLOT: &[Key] = &[
    WHERE,
    Key::text("x", "The horizontal key; by default `at`, or the numeric axis with most levels."),
    Key::text("series", "The keys that get a line each; by default method and statistic.").many(),
    Key::text("x_label", "The label of the horizontal axis."),
    Key::text("y_label", "The label of the vertical axis."),
    Key::flag("log_x", "Makes the horizontal axis logarithmic."),
    Key::flag("x_dates", "Marks a horizontal axis of decimal years with dates and times."),
    Key::flag("log_y", "Makes the vertical axis logarithmic."),
    Key::number("x_range", "The least and the greatest horizontal position to show.").many(),
    Key::number("y_range", "The lower and the upper end of the vertical axis.").many(),
    Key::number("reference", "The height of a horizontal line."),
    Key::text("reference_label", "The label of that line."),
    Key::text("band", "Two statistics that bound a band; by default 1.96 standard errors.").many(),
    Key::flag("points", "Draws markers with no line."),
    Key::number("height", "A multiple of the usual height, from 0.3 to 3."),
];

/// How an experiment's results are shown and judged. A place marks what the user asked for by name.
pub(crate) struct Presentation {
    pub labels: Labels,
    /// The labels that have a form in LaTeX.
    pub forms: Labels,
    pub tables: Vec<(TableSpec, Option<Place>)>,
    pub figures: Vec<(FigureSpec, Option<Place>)>,
    pub standard: Standard,
}

impl Presentation {
    pub const KEYS: &[Key] = KEYS;

    pub fn read(experiment: &Experiment) -> Result<Self> {
        let root = experiment.root();
        root.optional("title", Node::text)?;
        let defaults = document(experiment.kind.presentation, "the study's defaults")?;
        let (mut labels, mut forms) = (Labels::default(), Labels::default());
        for source in [&defaults, root] {
            for (name, label) in source.optional("labels", Node::entries)?.unwrap_or_default() {
                let (text, latex) = match label.is_table() {
                    true => (label.allow_keys(&[FORMS])?.get("text"), label.get("latex")),
                    false => (Some(label), None),
                };
                for (all, form) in [(&mut labels, text), (&mut forms, latex)] {
                    all.0.extend(
                        form.map(Node::string).transpose()?.map(|form| (name.clone(), form)),
                    );
                }
            }
        }
        let reader = Reader { experiment, keys: experiment.keys(&["method", "statistic", "at"]) };
        let mut tables = reader.all("table", &defaults, Reader::table)?;
        for (number, (table, _)) in (1..).zip(&mut tables).filter(|(_, own)| own.0.name.is_empty())
        {
            table.name = format!("table-{number}");
        }
        let figures = reader.all("figure", &defaults, Reader::figure)?;
        refuse_namesakes("table", tables.iter().map(|(own, place)| (&own.name, place)))?;
        refuse_namesakes("figure", figures.iter().map(|(own, place)| (&own.name, place)))?;
        Ok(Self { labels, forms, tables, figures, standard: Standard::read(experiment)? })
    }
}

/// Some file systems take names that differ only in case for one.
fn refuse_namesakes<'a>(
    what: &str,
    all: impl Iterator<Item = (&'a String, &'a Option<Place>)>,
) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for (name, place) in all {
        if let (false, Some(place)) = (seen.insert(name.to_lowercase()), place) {
            return Err(place.error(format!(
                "another {what} has the name `{name}`; give each a `name` of its own"
            )));
        }
    }
    Ok(())
}

/// A length in inches, from a number with its unit.
fn inches(width: &Node) -> Result<f64> {
    let text = width.text().unwrap_or_default().trim();
    let length = |(unit, inch): (&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / inch)
    };
    let inches = [("in", 1.0), ("cm", 2.54), ("mm", 25.4)].into_iter().find_map(length);
    inches.filter(|inches| (2.0..=20.0).contains(inches)).ok_or_else(|| {
        width.expected("a width from 2 to 20 inches with its unit, such as \"6.5in\" or \"8cm\"")
    })
}

struct Reader<'a> {
    experiment: &'a Experiment,
    keys: Vec<&'a str>,
}

fn text(table: &Node, key: &str) -> Result<String> {
    Ok(table.optional(key, Node::string)?.unwrap_or_default())
}

fn flag(table: &Node, key: &str) -> Result<bool> {
    Ok(table.optional(key, Node::flag)?.unwrap_or(false))
}

fn pair<T>(list: &Node, read: impl Fn(&Node) -> Result<T>) -> Result<[T; 2]> {
    match list.items() {
        [low, high] => Ok([read(low)?, read(high)?]),
        _ => Err(list.expected("a list of two: the lower and the upper")),
    }
}

impl Reader<'_> {
    /// The experiment's own tables or figures, or else the study's.
    fn all<T>(
        &self,
        key: &str,
        defaults: &Node,
        read: fn(&Self, &Node, bool) -> Result<T>,
    ) -> Result<Vec<(T, Option<Place>)>> {
        match self.experiment.root().get(key) {
            Some(list) if list.items().len() > MOST_TABLES_OR_FIGURES => {
                Err(list
                    .error(format!("there are more than the limit of {MOST_TABLES_OR_FIGURES}")))
            }
            Some(list) => list
                .items()
                .iter()
                .map(|node| Ok((read(self, node, true)?, Some(node.place.clone()))))
                .collect(),
            None => defaults.each(key, |node| Ok((read(self, node, false)?, None))),
        }
    }

    fn title(&self, table: &Node, own: bool) -> Result<String> {
        Ok(match table.optional("title", Node::string)? {
            Some(title) if own => title,
            Some(title) => format!("{}: {title}", self.experiment.title()),
            None => self.experiment.title().into(),
        })
    }

    fn filter(&self, table: &Node) -> Result<Filter> {
        Ok(table.optional("where", |node| self.experiment.filter(node))?.unwrap_or_default())
    }

    /// A key that has no other place in this table or figure.
    fn key(&self, name: &Node, more: &[&str], used: &mut Vec<String>) -> Result<String> {
        let key = name.choice(
            &self.keys.iter().chain(more).map(|&key| (key, key.to_owned())).collect::<Vec<_>>(),
        )?;
        if used.contains(&key) {
            return Err(name.error(format!("`{key}` has a place already; list it once")));
        }
        used.push(key.clone());
        Ok(key)
    }

    fn table(&self, table: &Node, own: bool) -> Result<TableSpec> {
        table.allow_keys(&[TABLE])?;
        let digits = |table: &Node| table.optional("digits", |digits| digits.count(0..=17));
        let mut used = Vec::new();
        let mut keys = |place| table.each(place, |name| self.key(name, &["entry"], &mut used));
        let mut spec = TableSpec::default();
        (spec.panels, spec.rows, spec.columns) = (keys("panels")?, keys("rows")?, keys("columns")?);
        (spec.title, spec.note) = (self.title(table, own)?, text(table, "note")?);
        (spec.filter, spec.digits) = (self.filter(table)?, digits(table)?);
        spec.name = table.optional("name", file_name)?.unwrap_or_default();
        spec.errors = table.optional("errors", |node| node.choice(&ERRORS))?.unwrap_or_default();
        spec.best = table.optional("best", |node| node.choice(&BEST))?;
        spec.stars = table.optional("stars", |node| {
            node.string().map(Stars::PValue).or_else(|_| {
                node.number_that("the name of a p-value, or a number", f64::is_finite)
                    .map(Stars::Against)
            })
        })?;
        spec.entries = table.each("entries", |entry| {
            entry.allow_keys_and(&[ENTRY], &self.keys)?;
            let mut selector = entry.clone();
            let label = selector.remove("label").map_or_else(
                || entry.need("label").map(|_| String::new()),
                |label| label.string(),
            )?;
            selector.remove("digits");
            Ok(Entry { label, filter: self.experiment.filter(&selector)?, digits: digits(entry)? })
        })?;
        Ok(spec)
    }

    fn figure(&self, table: &Node, own: bool) -> Result<FigureSpec> {
        table.allow_keys(&[FIGURE, PLOT])?;
        let mut spec = FigureSpec::default();
        spec.name = table.optional("name", file_name)?.unwrap_or_else(|| "figure".into());
        (spec.title, spec.note, spec.free_y) =
            (self.title(table, own)?, text(table, "note")?, flag(table, "free_y")?);
        (spec.width, spec.serif) = (table.optional("width", inches)?, flag(table, "serif")?);
        spec.without_note = table.get("note").is_some() && spec.note.is_empty();
        spec.columns = table.optional("columns", |columns| columns.count(1..=6))?;
        let mut used = Vec::new();
        spec.panels = table.each("panels", |name| self.key(name, &[], &mut used))?;
        spec.plots = match table.get("plot") {
            Some(plots) if plots.items().len() > 12 => {
                return Err(plots.error("a figure can have at most 12 plots"));
            }
            Some(_) => table.each("plot", |plot| {
                plot.allow_keys(&[&[TITLE], PLOT])?;
                self.plot(text(plot, "title")?, table, plot, used.clone())
            })?,
            None => vec![self.plot(String::new(), table, table, used)?],
        };
        Ok(spec)
    }

    /// A plot takes what it does not say from its figure; both their filters apply.
    fn plot(
        &self,
        title: String,
        figure: &Node,
        plot: &Node,
        mut used: Vec<String>,
    ) -> Result<PlotSpec> {
        let mut table = figure.clone();
        plot.entries()?.iter().for_each(|(key, node)| table.insert(key, node.clone()));
        let mut spec = PlotSpec::default();
        (spec.title, spec.filter) = (title, self.filter(plot)?.with(&self.filter(figure)?));
        spec.x = table.optional("x", |name| self.key(name, &[], &mut used))?;
        spec.series = table.each("series", |name| self.key(name, &[], &mut used))?;
        (spec.x_label, spec.y_label) =
            (table.optional("x_label", Node::string)?, table.optional("y_label", Node::string)?);
        spec.x_dates = flag(&table, "x_dates")?;
        (spec.log_x, spec.log_y, spec.points) =
            (flag(&table, "log_x")?, flag(&table, "log_y")?, flag(&table, "points")?);
        spec.x_range = table.optional("x_range", |ends| pair(ends, Node::number))?;
        spec.y_range = table.optional("y_range", |ends| {
            pair(ends, if spec.log_y { Node::positive } else { Node::number })
        })?;
        spec.reference =
            table.optional("reference", Node::number)?.zip(Some(text(&table, "reference_label")?));
        spec.band = table.optional("band", |names| pair(names, Node::string))?;
        spec.height = table.optional("height", |height| {
            height.number_that("a number from 0.3 to 3", |x| (0.3..=3.0).contains(&x))
        })?;
        Ok(spec)
    }
}
