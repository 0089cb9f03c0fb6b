//! Every figure in these tests' files is made up.

mod advice;
mod archives;
mod dates;
mod layouts;
mod mixtures;
mod properties;
mod published;
mod reading;
mod refusals;
mod workbooks;
