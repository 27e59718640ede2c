use karush_formats::table::{self, Selection};
use karush_formats::{ErrorKind, Input, Limits, read_settings_text, read_text};

use super::checks::text::gzip;
use super::*;

fn read(reader: &str, bytes: &[u8], limits: Limits) -> Result<(), ReadError> {
    let input = Input::bytes(bytes).with_limits(limits);
    match reader {
        "mps" => mps::read(input).map(drop),
        "nl" => nl::read(input).map(drop),
        "auxiliary" => auxiliary::read(input, &checks::auxiliary::MODEL).map(drop),
        _ => {
            table::read(input, &Dialect::default())?.select(&Selection::new(vec![], None)).map(drop)
        }
    }
}

#[track_caller]
fn assert_beyond(outcome: Result<(), ReadError>, limit: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.reason().contains(limit), "{error}");
}

#[test]
fn every_reader_counts_the_decompressed_bytes() {
    for reader in READERS {
        let (bytes, mut limits) = (seeds(reader).remove(0).1, Limits::default());
        for saved in [&bytes, &gzip(&bytes)] {
            limits.max_bytes = bytes.len() as u64;
            read(reader, saved, limits).unwrap();
            limits.max_bytes -= 1;
            assert_beyond(read(reader, saved, limits), "raise max_bytes");
        }
    }
}

#[test]
fn the_dimension_may_reach_its_limit_and_no_more() {
    for (reader, seed, dimension) in
        [("mps", 0, 3), ("nl", 0, 2), ("table", 0, 3), ("table", 3, 12)]
    {
        let (bytes, mut limits) = (seeds(reader).remove(seed).1, Limits::default());
        limits.max_dimension = dimension;
        read(reader, &bytes, limits).unwrap();
        limits.max_dimension -= 1;
        assert_beyond(read(reader, &bytes, limits), "raise max_dimension");
    }
}

#[test]
fn a_gzip_bomb_is_refused_unless_it_is_allowed() {
    let mut member = Vec::new();
    let mut encoder = flate2::write::GzEncoder::new(&mut member, flate2::Compression::best());
    std::io::Write::write_all(&mut encoder, &vec![b' '; 1 << 20]).unwrap();
    encoder.finish().unwrap();
    let (bomb, mut limits) = (member.repeat(130), Limits::default());
    assert_beyond(read("mps", &bomb, limits), "raise max_expansion");
    limits.max_expansion = 2000;
    assert_eq!(read_text(Input::bytes(&bomb).with_limits(limits)).unwrap().len(), 130 << 20);

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bomb).unwrap();
    assert_beyond(read_settings_text(file.path()).map(drop), "a file of settings");
}

#[test]
fn an_index_that_no_memory_could_hold_is_refused_whatever_the_limit() {
    let mut limits = Limits::default();
    limits.max_dimension = usize::MAX;
    assert_beyond(read("table", b"1 1:1\n2 0:1 18446744073709551615:1\n", limits), "max_dimension");
}

#[test]
fn defined_variables_that_double_are_evaluated_once() {
    let header =
        "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n200 0 0 0 0\n";
    let doubled = |j| format!("V{} 0 0\no0\nv{j}\no15\nv{j}\n", j + 1);
    let text = format!("{header}{}O0 0\nv200\nb\n3\n", (0..200).map(doubled).collect::<String>());
    let mut model = nl::parse(text.as_bytes()).unwrap().model;
    assert_eq!(model.objective(&[1.0]), Ok(2f64.powi(200)));
}
