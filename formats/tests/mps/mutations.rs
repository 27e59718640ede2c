use fastrand::Rng;
use karush_formats::Cause;

use super::*;

const SPLINTERS: &str = " |\n|\r|\t|*|$|'|-|é|nan|inf|1e308|1D|\nRHS\n|\nROWS\n|\nCOLUMNS\n|\
                         \nQMATRIX\n|\nOBJNAME |\nENDATA\n|'MARKER'|chairs|profit| SC |          ";

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..bytes.len());
    let span = start..bytes.len().min(start + random.usize(1..12));
    match random.u8(..5) {
        0 => bytes[start] = random.u8(..),
        1 => drop(bytes.drain(span)),
        2 => bytes[span].fill(b' '),
        3 => {
            let splinter = random.choice(SPLINTERS.split('|').collect::<Vec<_>>()).unwrap();
            bytes.splice(start..start, splinter.bytes());
        }
        _ => {
            let mut lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
            lines.insert(random.usize(..lines.len()), lines[random.usize(..lines.len())]);
            *bytes = lines.join(&b'\n');
        }
    }
}

#[test]
fn a_damaged_file_gives_a_model_or_an_error_with_its_line() {
    let mut random = Rng::with_seed(1);
    let originals = [WORKSHOP.to_owned(), WORKSHOP.replace("wood", "é ch")];
    let mut accepted = 0;
    for original in originals.iter().cycle().take(20_000) {
        let mut bytes = original.clone().into_bytes();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        match mps::parse(&bytes) {
            Ok(_) => accepted += 1,
            Err(error) if matches!(error.cause, Cause::Binary) => {}
            Err(error) => assert!(error.line.is_some(), "{error}"),
        }
    }
    assert!((1_000..19_000).contains(&accepted), "{accepted} files were accepted");
}
