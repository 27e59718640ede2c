//! What must hold of decompressing and decoding, whatever the bytes.

use std::io::Read;

use flate2::{Compression, read::GzEncoder};
use karush_formats::{Input, Limits, read_text};

/// Returns whether the bytes were accepted. Saving the text in another way must not change it.
pub fn check(bytes: &[u8]) -> bool {
    let mut limits = Limits::default();
    limits.max_bytes = 1 << 16;
    let read = read_text(Input::bytes(bytes).with_limits(limits));
    let Ok(text) = read.map_err(|error| error.to_string()) else { return false };
    assert!(!text.contains(['\r', '\0']));
    // The first and last lines keep the text from being taken for a mark or a signature.
    let text = format!("NAME\n{}\n{text}\n", "*".repeat(300));
    for saved in savings(&text) {
        assert_eq!(read_text(Input::bytes(&saved)).unwrap(), text);
    }
    true
}

/// The ways to save a text that keep all its characters.
pub fn savings(text: &str) -> [Vec<u8>; 6] {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let big_endian: Vec<_> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    [
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        gzip(&big_endian),
        big_endian,
        marked.into(),
        windows.into(),
        text.replace('\n', "\r").into(),
    ]
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    GzEncoder::new(bytes, Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}
