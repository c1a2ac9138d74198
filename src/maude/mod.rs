//! Maude's text.
