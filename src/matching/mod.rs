//! Matching with compiled patterns.
