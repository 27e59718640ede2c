//! The searches over a leader's choices, on the published problems with several followers.

fn main() {}
