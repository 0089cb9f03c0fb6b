//! TVP VAR.
