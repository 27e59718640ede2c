//! Bilevel methods.
