//! Linear programs with integer variables.
