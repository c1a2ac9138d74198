//! What a theory gives the matcher.
