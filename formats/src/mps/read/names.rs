//! Finds things by their names, which stay borrowed from the text.

use std::collections::hash_map::Entry;

/// Names, numbered in the order of their first appearance.
#[derive(Default)]
pub struct Names<'a> {
    order: Vec<&'a str>,
    indices: foldhash::HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// The number of a name, and whether it is new.
    pub fn find_or_add(&mut self, name: &'a str) -> (usize, bool) {
        match self.indices.entry(name) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                self.order.push(name);
                (*entry.insert(self.order.len() - 1), true)
            }
        }
    }

    pub fn in_order(&self) -> &[&'a str] {
        &self.order
    }

    pub fn into_order(self) -> Vec<&'a str> {
        self.order
    }
}

/// RHS, RANGES and BOUNDS may each hold several named sets of values, of which the first counts.
#[derive(Default)]
pub struct FirstSet<'a> {
    first: &'a str,
    in_other: bool,
}

impl<'a> FirstSet<'a> {
    /// A line with no set name belongs to the set of the line before.
    pub fn admits(&mut self, name: &'a str) -> bool {
        if self.first.is_empty() {
            self.first = name;
        } else if !name.is_empty() {
            self.in_other = name != self.first;
        }
        !self.in_other
    }
}
