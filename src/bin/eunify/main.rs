//! The `eunify` command.

fn main() {}
