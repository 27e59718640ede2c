//! The time and memory that each reader takes, at a usual size and at ten times that.
//!
//! Each file is read by a process of its own, so that the peak of its memory is the reader's.

mod memory;

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use karush::formats::table::{self, Dialect, Selection, Target};
use karush::formats::{auxiliary, mps, nl};
use karush::{QuadraticProgram, files};

/// The items in a file of the usual size.
const USUAL: usize = 100_000;
/// Marks the arguments of the process that reads.
const CHILD: &str = "--read";

/// A shape's reader, its name, and its text for a number of items.
type Shape = (&'static str, &'static str, fn(usize) -> String);

const SHAPES: [Shape; 15] = [
    ("mps", "sparse, with a name for each variable and row", |n| {
        let column = |j| format!(" x{j} cost 1.5 r{j} -2.25\n x{j} r{} 3\n", (j + 1) % n);
        mps_file(&each(n, |i| format!(" L r{i}\n")), &each(n, column))
    }),
    ("mps", "columns that resume, and repeat their entries", |n| {
        mps_file(" L r\n", &each(4 * n, |j| format!(" x{} r 1\n", j % 100)))
    }),
    ("mps", "one entry of Q, repeated", |n| {
        mps_file("", &format!("QUADOBJ\n{}", " x x 1\n".repeat(4 * n)))
    }),
    ("mps", "one long name", |n| mps_file("", &format!(" {} cost 1\n", "x".repeat(40 * n)))),
    ("nl", "a nonlinear row for each variable", |n| {
        let row = |i| format!("C{i}\no2\nv{i}\no41\nv{}\nJ{i} 1\n{i} 1.5\n", (i + 1) % n);
        nl_file(n, n, &format!("{}r\n{}O0 0\nn0\n", each(n, row), "1 4\n".repeat(n)))
    }),
    ("nl", "nested operators", |n| nl_file(1, 0, &format!("O0 0\n{}v0\n", "o41\n".repeat(n)))),
    ("nl", "many suffixes", |n| {
        nl_file(1, 0, &format!("{}O0 0\nv0\n", each(n, |k| format!("S0 1 s{k}\n0 1\n"))))
    }),
    ("aux", "by name", |n| {
        format!("N {n} M 0\n@VARSBEGIN\n{}@VARSEND\n", each(n, |j| format!("x{j} 1.5\n")))
    }),
    ("table", "ten columns", |n| {
        each(n, |i| format!("{}{}\n", format!("{i}.25,").repeat(9), i % 2))
    }),
    ("table", "ten rows", |n| each(10, |i| format!("{}{i}\n", each(n, |j| format!("{j}.25,"))))),
    ("table", "decimal commas and thousands", |n| {
        each(n, |i| format!("{}{i}\n", "1.234,5;".repeat(9)))
    }),
    ("table", "titles", |n| {
        format!("{}{}", format!("{}\n", "title".repeat(n / 10)).repeat(40), "1,2\n".repeat(99))
    }),
    ("table", "LIBSVM", |n| {
        each(n, |i| format!("1{}\n", each(10, |k| format!(" {}:0.25", i + k))))
    }),
    ("table", "LIBSVM, one line in reverse", |n| {
        format!("1{}\n", each(4 * n, |k| format!(" {}:1", 4 * n - k)))
    }),
    ("settings", "many options", |n| {
        format!("[options.mine]\n{}", each(n / 10, |k| format!("key{k} = 1\n")))
    }),
];

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn mps_file(rows: &str, columns: &str) -> String {
    format!("ROWS\n N cost\n{rows}COLUMNS\n{columns}ENDATA\n")
}

fn nl_file(variables: usize, rows: usize, segments: &str) -> String {
    let counts = "0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    format!(
        "g3 1 1 0\n{variables} {rows} 1 0 0\n{counts}\n{segments}b\n{}",
        "3\n".repeat(variables)
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    if let [_, mark, reader, items, path] = &env::args().collect::<Vec<_>>()[..]
        && mark == CHILD
    {
        return read(reader, items.parse()?, path);
    }
    let file = tempfile::NamedTempFile::new()?;
    println!("| Reader | Shape | File, MB | Seconds | Peak, MB |\n|---|---|---|---|---|");
    for (reader, shape, text) in SHAPES {
        let mut figures = Vec::new();
        for items in [USUAL, 10 * USUAL] {
            fs::write(&file, text(items))?;
            let mut child = Command::new(env::current_exe()?);
            let output =
                child.args([CHILD, reader, &items.to_string()]).arg(file.path()).output()?;
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let size = fs::metadata(&file)?.len() as f64 / 1e6;
            let line = format!("{size:.1} {}", String::from_utf8(output.stdout)?);
            figures.push(line.split_whitespace().map(String::from).collect::<Vec<_>>());
        }
        let pairs =
            figures[0].iter().zip(&figures[1]).map(|(usual, large)| format!("{usual} → {large}"));
        println!("| {reader} | {shape} | {} |", pairs.collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}

fn read(reader: &str, items: usize, path: &str) -> Result<(), Box<dyn Error>> {
    match reader {
        "mps" => drop(mps::read(path)?),
        "nl" => drop(nl::read(path)?),
        "aux" => drop(auxiliary::read(path, &QuadraticProgram::builder(items).build()?)?),
        "settings" => drop(files::read_settings(path)?),
        _ => {
            let file = table::read(path, &Dialect::default())?;
            let last = file.width().map_or(0, |width| width - 1);
            file.select(&Selection::new((0..last).collect(), Some((last, Target::Number))))?;
        }
    }
    println!("{:.2} {:.0}", user_seconds().unwrap_or(f64::NAN), memory::peak_megabytes());
    Ok(())
}

/// The processor time of this process outside the kernel, where the system tells it.
fn user_seconds() -> Option<f64> {
    /// Its place among the fields after the program's name, and its unit.
    const FIELD: usize = 11;
    const TICKS_A_SECOND: f64 = 100.0;
    let status = fs::read_to_string("/proc/self/stat").ok()?;
    let ticks: f64 = status.rsplit_once(')')?.1.split_whitespace().nth(FIELD)?.parse().ok()?;
    Some(ticks / TICKS_A_SECOND)
}
