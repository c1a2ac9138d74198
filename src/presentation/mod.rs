//! Declared ideals and semigroups, with the bases that their queries share.
