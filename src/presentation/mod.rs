//! Declared ideals and semigroups, with the bases that their queries share.

#[derive(Default)]
pub(crate) struct Presentations {}
