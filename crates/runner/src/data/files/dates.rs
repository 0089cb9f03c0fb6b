//! Dates: which columns hold them (`look`, `find`, `parts`), and what a column of them means (`column`).
//!
//! `written` reads the forms that need no option and `formats` those that `date_format` names.
//! `guess` tries the latter on a column, and accepts one only if it alone gives a steady calendar.

mod century;
mod clock;
pub(super) mod column;
pub(super) mod find;
pub(super) mod formats;
mod guess;
pub(super) mod look;
pub(super) mod parts;
pub(super) mod written;
