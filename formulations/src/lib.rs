//! Formulations of the Newton system and problem structures for Karush.
