//! Reads the rows of a delimited table.

use super::classes::Targets;
use super::layout::Layout;
use super::records::Records;
use super::{Cells, Fault, Selection, Table};
use crate::ReadError;

pub fn read(text: &str, layout: &Layout, selection: &Selection) -> Result<Table, ReadError> {
    let Layout { width, notation, .. } = *layout;
    let names = layout.names.as_deref();
    let target = selection.target.map(|(column, _)| column);
    let chosen = selection.features.iter().copied().chain(target).chain(selection.weights);
    if let Some(beyond) = chosen.max().filter(|&column| column >= width) {
        let (name, names) =
            (beyond.saturating_add(1).to_string(), names.unwrap_or_default().to_vec());
        return Err(Fault::NoColumn { name, width, names }.into());
    }
    let mut is_feature = vec![false; width];
    selection.features.iter().for_each(|&column| is_feature[column] = true);

    let (mut features, mut targets, mut weights) = (Vec::new(), Targets::default(), Vec::new());
    let (mut row, mut rows) = (vec![0.0; width], 0);
    let mut records = Records::new(text, layout.start, layout.delimiter);
    while records.advance()? {
        let found = records.cells().count();
        if found < width
            || found > width && records.cells().skip(width).any(|cell| !cell.is_empty())
        {
            return Err(Fault::Width { expected: width, found }.at(records.line()));
        }
        let mut take = |column: usize, cell: &str| {
            if is_feature[column] {
                row[column] = notation.read(cell)?;
            }
            if let Some((_, kind)) = selection.target.filter(|_| target == Some(column)) {
                targets.push(cell, kind, notation)?;
            }
            if selection.weights == Some(column) {
                let weight = Some(notation.read(cell)?).filter(|&weight| weight >= 0.0);
                weights.push(weight.ok_or_else(|| Fault::syntax("a weight of at least 0", cell))?);
            }
            Ok(())
        };
        for (column, cell) in records.cells().take(width).enumerate() {
            take(column, cell)
                .map_err(|fault: Fault| fault.at(records.line()).in_column(column, names))?;
        }
        features.extend(selection.features.iter().map(|&column| row[column]));
        rows += 1;
    }
    let (targets, classes) = targets.finish();
    Ok(Table {
        rows,
        features: Cells::Dense(features),
        first_index: None,
        targets,
        classes,
        weights,
        warnings: Vec::new(),
    })
}
