//! The pattern of L, and every index that the numerical phase will need.

use std::ops::Range;

use karush_core::backend::{LinearError, SystemMatrix};

use super::supernodes::Layout;
use crate::ordering::{Elimination, Entry, Lists, NONE};

#[derive(Debug, Default)]
pub struct Structure {
    /// The original index of each pivot.
    pub order: Vec<u32>,
    /// The sign that each pivot should have.
    pub signs: Vec<i8>,
    /// The lower triangle of the reordered matrix, by columns, each with its diagonal first.
    pub matrix: Lists<Entry>,
    /// The rows below the diagonal of each thin column.
    pub thin: Lists<u32>,
    /// For each row of L, its entries in thin columns.
    pub links: Lists<Link>,
    pub panels: Vec<Panel>,
    /// One for each thread, unless there is only one. The trunk holds all that they do not.
    pub branches: Vec<Part>,
    pub trunk: Part,
}

/// A branch or the trunk of the elimination tree.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub thin: Range<usize>,
    pub panels: Range<usize>,
    /// The columns of those panels.
    pub dense: Range<usize>,
}

impl Part {
    pub fn columns(&self) -> [Range<usize>; 2] {
        [self.thin.clone(), self.dense.clone()]
    }
}

/// An entry of a thin column, and with it the rest of that column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub column: u32,
    /// The entry's place among the thin values.
    pub place: u32,
    /// Where the column ends.
    pub end: u32,
}

/// Adjacent columns of L with one pattern, stored as a dense column-major block.
#[derive(Debug)]
pub struct Panel {
    pub columns: Range<usize>,
    /// Its own columns, and then the rows below them.
    pub rows: Vec<u32>,
    /// Where its block starts among the panels' values.
    pub offset: usize,
    /// The earlier panels that have rows in its columns.
    pub updates: Vec<Update>,
}

/// The rows of an earlier panel that fall in the columns of a later one.
#[derive(Debug)]
pub struct Update {
    pub source: usize,
    /// Places in the source's `rows`.
    pub rows: Range<usize>,
}

impl Panel {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn values(&self) -> Range<usize> {
        self.offset..self.offset + self.width() * self.height()
    }
}

impl Structure {
    pub fn new(
        elimination: &Elimination,
        layout: &Layout,
        &SystemMatrix { signs, allowance, .. }: &SystemMatrix,
    ) -> Result<Self, LinearError> {
        let columns = || layout.columns.iter().map(|&column| column as usize);
        let n = layout.columns.len();
        let thin_count = layout.panels.first().map_or(n, |panel| panel.start);
        // Refuse now what cannot fit, before tracing it takes time in proportion.
        let entries = elimination.entries();
        let below = |column: usize| elimination.counts[column] as usize;
        let thin_entries: usize = columns().take(thin_count).map(below).sum();
        let indices = thin_entries * (size_of::<u32>() + size_of::<Link>());
        allowance.require_memory(entries * size_of::<f64>() + indices, 1)?;

        let mut position = vec![0; n];
        columns().enumerate().for_each(|(place, column)| position[column] = place as u32);
        let order: Vec<u32> = columns().map(|column| elimination.order[column]).collect();
        let matrix = Lists::group(n, || {
            columns().enumerate().flat_map(|(row, old_row)| {
                let position = &position;
                elimination.rows.get(old_row).iter().map(move |entry| {
                    (position[entry.index as usize] as usize, Entry { index: row as u32, ..*entry })
                })
            })
        });

        let mut starts = vec![0_u32; thin_count + 1];
        for (place, column) in columns().take(thin_count).enumerate() {
            let end = starts[place].checked_add(elimination.counts[column]);
            starts[place + 1] = end.ok_or(LinearError::too_large(entries))?;
        }
        let panel = |columns: &Range<usize>| Panel {
            columns: columns.clone(),
            rows: columns.clone().map(|column| column as u32).collect(),
            offset: 0,
            updates: Vec::new(),
        };
        let mut structure = Self {
            signs: order.iter().map(|&index| signs[index as usize]).collect(),
            order,
            matrix,
            thin: Lists { starts, items: vec![0; thin_entries] },
            links: Lists { starts: vec![0; n + 1], items: Vec::with_capacity(thin_entries) },
            panels: layout.panels.iter().map(panel).collect(),
            branches: layout.branches.clone(),
            trunk: layout.trunk.clone(),
        };
        structure.trace_rows(elimination, layout, &position);
        let mut offset = 0;
        for panel in &mut structure.panels {
            panel.offset = offset;
            offset = panel.values().end;
        }
        Ok(structure)
    }

    /// Finds each row of L by climbing the tree of blocks, where a block is a thin column or a
    /// panel. Taking the rows in order leaves every block's rows sorted.
    fn trace_rows(&mut self, elimination: &Elimination, layout: &Layout, position: &[u32]) {
        let thin_count = self.thin_count();
        let mut block_of: Vec<u32> = (0..thin_count as u32).collect();
        for (index, panel) in self.panels.iter().enumerate() {
            block_of.resize(panel.columns.end, (thin_count + index) as u32);
        }
        let blocks = thin_count + self.panels.len();
        let (mut parent, mut seen) = (vec![NONE; blocks], vec![NONE; blocks]);
        let mut next = self.thin.starts.clone();
        // For each panel, the last panel that it updates and its place in that one's list.
        let mut last_update = vec![(NONE, 0); self.panels.len()];

        for (row, &old_row) in (0_u32..).zip(&layout.columns) {
            let home = block_of[row as usize];
            seen[home as usize] = row;
            for entry in elimination.rows.get(old_row as usize) {
                let mut block = block_of[position[entry.index as usize] as usize] as usize;
                while seen[block] != row {
                    seen[block] = row;
                    if let Some(source) = block.checked_sub(thin_count) {
                        let place = self.panels[source].height();
                        self.panels[source].rows.push(row);
                        let updates = &mut self.panels[home as usize - thin_count].updates;
                        if last_update[source].0 != home {
                            last_update[source] = (home, updates.len());
                            updates.push(Update { source, rows: place..place });
                        }
                        updates[last_update[source].1].rows.end += 1;
                    } else {
                        let (place, end) = (next[block], self.thin.starts[block + 1]);
                        self.thin.items[place as usize] = row;
                        self.links.items.push(Link { column: block as u32, place, end });
                        next[block] += 1;
                    }
                    parent[block] = parent[block].min(home);
                    block = parent[block] as usize;
                }
            }
            self.links.starts[row as usize + 1] = self.links.items.len() as u32;
        }
    }

    pub fn thin_count(&self) -> usize {
        self.thin.starts.len().saturating_sub(1)
    }

    pub fn panel_value_count(&self) -> usize {
        self.panels.last().map_or(0, |panel| panel.values().end)
    }

    /// The entries of L and D, padding included.
    pub fn entry_count(&self) -> usize {
        let unused: usize = self.panels.iter().map(|p| p.width() * (p.width() - 1) / 2).sum();
        self.thin_count() + self.thin.items.len() + self.panel_value_count() - unused
    }

    /// Whether a matrix of this order and number of entries was analysed.
    pub fn is_for(&self, order: usize, entries: usize) -> bool {
        !self.thin.starts.is_empty()
            && (order, entries) == (self.order.len(), self.matrix.items.len())
    }
}
