//! What a figure is asked to show.

use crate::Filter;

/// Which results a figure shows, and where.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FigureSpec {
    /// The name of the files.
    pub name: String,
    /// The heading.
    pub title: String,
    /// What is said below.
    pub note: String,
    /// The keys whose values each get a panel. A key that varies and is listed nowhere joins them.
    pub panels: Vec<String>,
    /// The most panels side by side; by default three, or two if there are four.
    pub columns: Option<usize>,
    /// Whether each panel has a vertical scale of its own.
    pub free_y: bool,
    /// The plots. With several panels each plot is a row of them; with one, plots stand side by side.
    pub plots: Vec<PlotSpec>,
    /// The width in inches. Text keeps its size, 9 points for labels, so the figure is meant to be
    /// printed unscaled. By default the width suits the number of panels.
    pub width: Option<f64>,
    /// Whether the text has serifs.
    pub serif: bool,
    /// Whether to say nothing below, not even what the program would add to the note.
    pub without_note: bool,
    /// The names of series that take the first styles, in order, even where some of them are absent.
    pub styled: Vec<String>,
}

/// One pair of axes, repeated in each panel.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotSpec {
    /// A heading, shown before the panel's.
    pub title: String,
    /// The results to show. One that has no horizontal position becomes a horizontal line.
    pub filter: Filter,
    /// The key along the horizontal axis; by default `at` for curves, or else the numeric axis with
    /// most levels. Values that are not numbers are spaced evenly.
    pub x: Option<String>,
    /// The keys whose values each get a line; `method` and `statistic` do, unless they have another place.
    pub series: Vec<String>,
    /// The horizontal axis's label; by default its key's.
    pub x_label: Option<String>,
    /// The vertical axis's label; by default its statistic's.
    pub y_label: Option<String>,
    /// Whether the horizontal scale is logarithmic.
    pub log_x: bool,
    /// Whether horizontal positions are decimal years, which over a short stretch get dates as ticks.
    pub x_dates: bool,
    /// Whether the vertical scale is logarithmic.
    pub log_y: bool,
    /// The least and the greatest horizontal position to show. Lines are cut there.
    pub x_range: Option<[f64; 2]>,
    /// The ends of the vertical scale; by default those of what is drawn.
    pub y_range: Option<[f64; 2]>,
    /// The height of a reference line, and its label.
    pub reference: Option<(f64, String)>,
    /// The statistics that bound a band around the filter's first; by default 1.96 standard errors do.
    pub band: Option<[String; 2]>,
    /// Whether to draw markers alone, with no line between them.
    pub points: bool,
    /// The height as a multiple of the usual one.
    pub height: Option<f64>,
    /// Whether both axes have one scale, with a line where they are equal.
    pub diagonal: bool,
}
