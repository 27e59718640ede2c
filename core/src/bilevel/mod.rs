//! Bilevel problems.
