//! Regularizers, and the judge of problems that have one.
