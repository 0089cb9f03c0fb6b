//! A result's bytes: what a folder holds, what may be run into it, and how files are written.

mod admission;
mod chunks;
mod destination;
mod kinship;
mod ledger;
mod lock;
mod manifest;
mod result;
mod stored;
mod superseded;

pub(crate) use admission::{Admission, admit};
pub(crate) use chunks::{latest_request, stopped_request, store};
pub(crate) use destination::{Destination, Files};
pub(crate) use kinship::Kinship;
pub(crate) use manifest::{MANIFEST, Manifest, TABLES};
pub(crate) use result::{DRAW_COLUMNS, DRAWS, Folder};
pub(crate) use stored::{Stored, find, find_begun, inside, unfinished};
