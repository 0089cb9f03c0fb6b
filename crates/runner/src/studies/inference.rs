//! Studies.

pub(super) const KINDS: &[super::Kind] = &[];
