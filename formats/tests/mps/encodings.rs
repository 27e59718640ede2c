use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use karush_formats::read_text;

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let reason = mps::parse(bytes).unwrap_err().reason();
    assert!(reason.contains(words), "{reason}");
}

#[test]
fn every_way_of_saving_gives_the_same_text() {
    let text = WORKSHOP.replace("chairs", "stühle").replace("wood", "é ch");
    let marked = format!("\u{feff}{text}");
    let (front, back) = text.as_bytes().split_at(100);
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("{marked}\x1a").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        gzip(&utf16(&marked, u16::to_be_bytes)),
        [gzip(front), gzip(back)].concat(),
    ] {
        std::fs::write(&file, &bytes).unwrap();
        assert_eq!(read_text(&file).unwrap(), text);
        assert_eq!(mps::parse(&bytes).unwrap().problem, clean(&text));
    }
}

#[test]
fn a_legacy_code_page_is_read_with_a_warning() {
    let model = mps::parse(b"ROWS\n L caf\xe9\x80\nCOLUMNS\nENDATA").unwrap();
    assert_eq!(model.problem.row_name(0), "café€");
    assert_eq!(
        model.warnings[0].to_string(),
        "line 2: \"L café€\" is not UTF-8, so the file is read as Windows-1252"
    );
}

#[test]
fn other_compressions_are_refused_by_name() {
    let twice = gzip(&gzip(WORKSHOP.as_bytes()));
    for (bytes, name) in [
        (&b"BZh91AY&SY"[..], "bzip2"),
        (b"PK\x03\x04\x14\0", "zip"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
        (&twice, "gzip twice over"),
        (&[&[b'a'; 257][..], b"ustar  \0"].concat(), "tar"),
    ] {
        assert_refused(bytes, &format!("packed as {name};"));
    }
}

#[test]
fn binary_and_damaged_files_are_refused() {
    assert_refused(b"\x7fELF\x02\0\0", "a binary file");
    assert_refused(format!("{WORKSHOP}\0").as_bytes(), "a binary file");
    assert_refused(b"\xff\xfeN\0A", "starts as UTF-16");
    assert_refused(b"\xff\xfe\0\0N\0\0\0", "UTF-32");
    let packed = gzip(WORKSHOP.as_bytes());
    for end in 2..packed.len() {
        assert_refused(&packed[..end], "the gzip data is damaged or cut short");
    }
}
