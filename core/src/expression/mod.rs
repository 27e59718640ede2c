//! Expressions with automatic derivatives.
