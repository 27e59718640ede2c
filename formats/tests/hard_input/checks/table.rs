//! What must hold of the reader of tables, whatever the bytes.

use karush_formats::ReadError;
use karush_formats::table::{self, Cells, Decimal, Dialect, Selection, Table, Target};

/// Returns whether the bytes were accepted with no help. Their number picks a second dialect.
pub fn check(bytes: &[u8]) -> bool {
    let (mut given, pick) = (Dialect::default(), bytes.len());
    given.header = [None, Some(true), Some(false)][pick % 3];
    given.decimal = [None, None, Some(Decimal::Point), Some(Decimal::Comma)][pick % 4];
    given.skip = pick % 5 / 3;
    given.delimiter = b",; \t\"\xa9".get(pick % 7).copied();
    let attempts = [(Dialect::default(), Target::Class), (given, Target::Number)];
    let tables = attempts
        .map(|(dialect, target)| read(bytes, &dialect, target).map_err(|error| error.to_string()));
    tables.iter().flatten().for_each(assert_sound);
    tables[0].is_ok()
}

/// Reads every column, and takes the last for the target.
pub fn read(bytes: &[u8], dialect: &Dialect, target: Target) -> Result<Table, ReadError> {
    let file = table::parse(bytes, dialect)?;
    let last = file.width().map_or(0, |width| width - 1);
    file.select(&Selection::new((0..last).collect(), Some((last, target))))
}

fn assert_sound(table: &Table) {
    let values = match &table.features {
        Cells::Dense(values) => values,
        Cells::Sparse(matrix) => matrix.data(),
    };
    assert!(values.iter().chain(&table.targets).all(|value| value.is_finite()));
    assert!(table.rows > 0 && table.targets.len() == table.rows && table.classes.len() <= 2);
}
