//! Line charts of results, as SVG, PNG and PDF.
//!
//! Series differ in colour, in dashes and in markers, so that they can be told apart in grey print.

mod calendar;
mod canvas;
mod compose;
mod draw;
mod drawing;
mod model;
mod panel;
mod pdf;
mod plotted;
mod scale;
mod spec;

pub use drawing::DrawError;
pub use model::Figure;
pub use spec::{FigureSpec, PlotSpec};
