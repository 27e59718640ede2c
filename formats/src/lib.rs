//! Problem files for Karush.
