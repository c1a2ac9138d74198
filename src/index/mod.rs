//! A term index.
