//! Everything that is drawn from a result's values: tables, figures, verdicts and the web pages.

mod agreement;
mod drawing;
mod html;
mod index;
mod page;
mod range;
mod specs;

pub(crate) use drawing::Report;
pub(crate) use index::write_index;
pub(crate) use specs::Presentation;
