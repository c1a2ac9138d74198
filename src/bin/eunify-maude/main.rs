//! The `eunify-maude` command.

fn main() {}
