//! The report of an experiment, from folders written here.

mod browser;
mod figures;
mod findings;
mod folder;
mod input;
