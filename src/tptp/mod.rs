//! TPTP's text.
