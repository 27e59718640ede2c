//! Karush.
