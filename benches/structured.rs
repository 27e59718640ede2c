//! The structured problems.

fn main() {}
