//! Tables, as people save them.

use std::io::Read;

use karush_formats::ReadError;
use karush_formats::table::{self, Cells, Decimal, Dialect, Selection, Table, Target};

const CLEAN: &str = "größe,b,kind\n1.5,-2,yes\n1234.25,0.001,no\n0,4,yes\n";

fn read_as(bytes: &[u8], dialect: &Dialect) -> Result<Table, ReadError> {
    let source = table::parse(bytes, dialect)?;
    let last = source.width().map_or(0, |width| width - 1);
    source.select(&Selection::new((0..last).collect(), Some((last, Target::Class))))
}

fn read(text: &str) -> Result<Table, ReadError> {
    read_as(text.as_bytes(), &Dialect::default())
}

#[track_caller]
fn assert_clean(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let table =
        read_as(bytes, &Dialect::default()).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!(table.features, Cells::Dense(vec![1.5, -2.0, 1234.25, 0.001, 0.0, 4.0]), "{text}");
    assert_eq!(
        (table.targets, table.classes),
        (vec![1.0, 0.0, 1.0], vec!["no".into(), "yes".into()]),
        "{text}"
    );
}

#[test]
fn every_dialect_gives_the_clean_table() {
    let (body, commas) =
        (CLEAN.split_once('\n').unwrap().1, |d| CLEAN.replace(',', d).replace('.', ","));
    let quoted = |text: String, d: &str| {
        format!("\"{}\"", text.trim().replace(d, "\",\"").replace('\n', "\"\n\""))
    };
    for text in [
        CLEAN.into(),
        body.into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', ", ").replace("yes", "\"yes\""),
        CLEAN.replace("-2", "−2.000"),
        commas(";"),
        commas("\t"),
        commas(";").replace("1234", "1.234").replace("-2", "−2"),
        commas(";").replace("1234", "1\u{202f}234").replace("0,001", "1,0E-03"),
        quoted(commas(";"), ";"),
        CLEAN.replace("1234.25", "\"1,234.25\""),
        CLEAN.replace('\n', ",\r\n"),
        CLEAN.replace('\n', "\n\n,,\n  \n"),
        format!("sep=;\n{}", commas(";")),
        format!("Survey; first wave\n\n{CLEAN}"),
        format!("Survey,,\nYear,2024,\n,,\n{CLEAN}"),
        format!("Survey\n{body}"),
        format!("# 3 rows, 2 features, 1 label\n# {CLEAN}"),
    ] {
        assert_clean(text.as_bytes());
    }
}

#[test]
fn every_encoding_gives_the_clean_table_and_its_names() {
    let mut gzipped = Vec::new();
    flate2::read::GzEncoder::new(CLEAN.as_bytes(), <_>::default())
        .read_to_end(&mut gzipped)
        .unwrap();
    let marked = format!("\u{feff}{CLEAN}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [gzipped, utf16, marked.into_bytes(), CLEAN.chars().map(|c| c as u8).collect()] {
        assert_clean(&bytes);
        let source = table::parse(&bytes, &Dialect::default()).unwrap();
        assert_eq!(["Größe", "3"].map(|column| source.find(column).unwrap()), [0, 2]);
    }
}

#[test]
fn a_doubt_or_a_fault_is_named_with_its_place() {
    for (text, message) in [
        ("a,b,c\n1,2,x\n\n3,,y\n", "line 4, column 2 (\"b\"): the value is missing"),
        ("NA,2,x\n3,4,y\n", "line 1, column 1: the value is missing"),
        ("1,,\n3,4,y\n5,6,x\n", "line 1, column 2: the value is missing"),
        ("#N/A,2,x\n3,4,y\n", "line 1, column 1: the value is missing"),
        ("1,2,x\n3,4,\n", "line 2, column 3: the value is missing"),
        ("1,2,x\n3,1e999,y\n", "line 2, column 2: expected a finite number"),
        ("1,2o,x\n3,4,y\n", "line 1, column 2: cannot tell whether this is a header"),
        ("1,2,x\n3,4,y\n5,y\n6,7,x\n", "line 3: the table has 3 columns, and this row has 2"),
        ("1,2,x\n3,4,y\n5,6,7,y\n6,7,x\n", "line 3: the table has 3 columns, and this row has 4"),
        ("a,b\n1,2,x\n3,4,y\n", "line 1: the table has 3 columns, and this row has 2"),
        ("1,x\n2,y\n3,X\n", "line 3, column 2: \"X\" is a third class"),
        ("1,x\n2,x\n3,\"y\n4,x\n", "line 3: a quotation mark is opened"),
        ("1,234\tx\n2,500\ty\n", "line 1, column 1: \"1,234\" could have decimals or thousands"),
        ("1.234;x\n2;y\n", "line 1, column 1: \"1.234\" could have decimals or thousands"),
        ("1,5;x\n2.5;y\n", "line 2, column 1: expected a number with a decimal comma"),
        ("a,b\n", "there are no rows"),
        ("", "there are no rows"),
        ("\n\u{feff}\n", "there are no rows"),
        ("1 1:2\n-1 1:3 1:4\n", "line 2, column 3: expected an index that is new"),
        ("1 1:2\n-1 2:\n", "line 2, column 2: the value is missing"),
        ("1 1:2\n-1 99999999999:1\n", "line 2, column 2: the index in \"99999999999:1\" is above"),
        ("1,x\n2,\"y", "line 2: a quotation mark is opened"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{text:?} gives {error}");
    }
}

#[test]
fn what_is_passed_over_is_told() {
    for (text, message) in [
        ("Survey\n1,x\n2,y\n", "title"),
        ("1,x,\n2,y,\n", "empty cell"),
        ("1,x\n2,\"y,\"", "no line end"),
        ("0,1,2\n3,4,5\n", "numbers the columns"),
    ] {
        assert!(read(text).unwrap().warnings[0].to_string().contains(message), "{text}");
    }
    assert_eq!(read(CLEAN).unwrap().warnings, []);
}

#[test]
fn a_dialect_settles_a_doubt() {
    let mut dialect = Dialect::default();
    (dialect.skip, dialect.header) = (1, Some(true));
    for (decimal, value) in [(Decimal::Point, 1234.0), (Decimal::Comma, 1.234)] {
        dialect.decimal = Some(decimal);
        let table = read_as(b"a\tb\n2024\tkind\n1,234\tx\n", &dialect).unwrap();
        assert_eq!(table.features, Cells::Dense(vec![value]));
    }
}

#[test]
fn a_comma_that_is_said_to_mark_decimals_splits_only_quoted_numbers() {
    let mut dialect = Dialect::default();
    dialect.decimal = Some(Decimal::Comma);
    for (text, cells) in [
        ("1,5\n2,5\n", vec![1.5, 2.5]),
        ("\"dose\"\n1,5\n2,5\n", vec![1.5, 2.5]),
        ("1,5 3\n2,5 4,5\n", vec![1.5, 3.0, 2.5, 4.5]),
        ("1,3\n\"2,5\",4\n", vec![1.0, 3.0, 2.5, 4.0]),
    ] {
        let file = table::parse(text.as_bytes(), &dialect).unwrap();
        let all = Selection::new((0..file.width().unwrap()).collect(), None);
        let table = file.select(&all).unwrap();
        assert_eq!((table.features, table.warnings), (Cells::Dense(cells), vec![]), "{text}");
    }
}

#[test]
fn numeric_labels_are_ordered_and_matched_by_value() {
    let table = read("0,1,kind\n1,1,10\n2,1,9\n3,1,+10.0\n").unwrap();
    assert_eq!(
        (table.targets, table.classes),
        (vec![1.0, 0.0, 1.0], vec!["9".into(), "10".into()])
    );
}

#[test]
fn a_libsvm_file_is_sparse_from_either_first_index() {
    for (text, first) in [("# two\n+1 qid:4 3:2 1:.5 # a\n\n-1\n", 1), ("1\t0:0.5\t2:2\n-1 \n", 0)]
    {
        let table = read(text).unwrap();
        let Cells::Sparse(matrix) = table.features else { panic!("{text}") };
        assert_eq!(
            (matrix.shape(), table.first_index, table.targets),
            ((2, 3), Some(first), vec![1.0, 0.0])
        );
        assert_eq!((matrix.indices(), matrix.data()), (&[0, 2][..], &[0.5, 2.0][..]));
    }
}
