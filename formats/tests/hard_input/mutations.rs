use fastrand::Rng;

use super::*;

const SPLINTERS: &str = " |\n|\r|\t|*|$|'|\"|#|,|;|:|.|-|0|1|9|é|nan|inf|1e308|1e-308|1D|99999999999|\0|\
                         \nRHS\n|\nQMATRIX\n|\nENDATA\n|'MARKER'|o2\n|v1\n|@|          ";

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..bytes.len());
    let span = start..bytes.len().min(start + random.usize(1..6));
    match random.u8(..6) {
        0 => bytes[start] = random.u8(..),
        1 => bytes[start] = random.u8(b'0'..=b'9'),
        2 if span.len() < bytes.len() => drop(bytes.drain(span)),
        3 => bytes[span].fill(b' '),
        4 => {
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

/// Runs a check on damaged seeds. It tests little unless some are accepted and some refused.
fn damage(reader: &str, check: fn(&[u8]) -> bool, rounds: usize) {
    let (seeds, mut random) = (seeds(reader), Rng::with_seed(1));
    seeds.iter().for_each(|(name, bytes)| assert!(check(bytes), "{name}"));
    let mut accepted = 0;
    for (_, seed) in seeds.iter().cycle().take(rounds) {
        let mut bytes = seed.clone();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        accepted += usize::from(check(&bytes));
    }
    assert!((rounds / 50..rounds - rounds / 50).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn a_damaged_mps_file_is_refused_or_can_be_written_again() {
    damage("mps", checks::mps::check, 10_000);
}

#[test]
fn a_damaged_nl_file_is_refused_or_can_be_evaluated() {
    damage("nl", checks::nl::check, 20_000);
}

#[test]
fn a_damaged_aux_file_is_refused_or_can_be_written_again() {
    damage("auxiliary", checks::auxiliary::check, 1_000);
}

#[test]
fn a_damaged_table_is_refused_or_has_finite_numbers() {
    damage("table", checks::table::check, 2_000);
}

#[test]
fn damaged_text_is_refused_or_can_be_saved_in_any_way() {
    damage("text", checks::text::check, 1_000);
}
