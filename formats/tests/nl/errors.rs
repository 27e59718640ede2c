use super::*;

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let message = nl::parse(text.as_bytes()).unwrap_err().to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    assert_refused(&edited(" 0 0 0 1\n", " 0 1 0 1\n"), "imported functions");
    assert_refused(&edited(" 2 2 2 1 0\n", " 2 2 2 1 0 1\n"), "logical constraints");
    assert_refused(&edited("weight", "sosno"), "special ordered sets");
    assert_refused(&edited("\n 0 0 0 0 0\n", "\n 0 0 1 0 0\n"), "integer variables");
    assert_refused(&edited("o41", "o59"), "counting");
}

#[test]
fn a_fault_is_reported_with_its_line() {
    assert_refused("", "the file is empty");
    assert_refused("NAME diet\n", "line 1: expected an .nl file");
    assert_refused(
        &edited(" 2 2 2 1 0", " 1000000000000 2 2 1 0"),
        "line 2: 1000000000000 variables",
    );
    assert_refused(&edited("\n 0 0 0 0 0\n", "\n 3 0 0 0 0\n"), "line 7: the value \"3\"");
    assert_refused(&edited("1 0.25", "1 0,25"), "line 14: expected a number, found \"0,25\"");
    assert_refused(&edited("1 0.25", "1 0.25 3"), "line 14: expected the end of the line");
    assert_refused(&edited("v1\n", "v3\n"), "line 19: there is no variable 3");
    assert_refused(&edited("v1\n", "v2\n"), "its V segment must come first");
    assert_refused(&edited("C1\n", "C0\n"), "line 23: segment C0 is given twice");
    assert_refused(&edited("n-1", "nNaN"), "line 24: the value \"NaN\"");
    assert_refused(&edited("5 1 1", "5 1 0"), "counting from 1");
    assert_refused(&edited("b\n2 0", "b\n2 inf"), "no finite value meets this limit");
}

#[test]
fn no_cut_goes_unnoticed() {
    for length in 0..SAMPLE.len() {
        let is_noticed = nl::parse(&SAMPLE.as_bytes()[..length]).map_or(true, |file| {
            length == SAMPLE.len() - 1 && file.warnings[0].to_string().contains("cut short")
        });
        assert!(is_noticed, "cut at {length}");
    }
    let bytes = binary(false);
    assert!((0..bytes.len()).all(|length| nl::parse(&bytes[..length]).is_err()));
    let message = nl::parse(&bytes[..bytes.len() - 1]).unwrap_err().to_string();
    assert!(message.starts_with(&format!("at byte {}: the file ends", bytes.len() - 8)));
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_usable_model() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut usable = 0;
    for round in 0..20_000 {
        let mut bytes = if round % 2 == 0 { SAMPLE.into() } else { binary(false) };
        for _ in 0..rng.usize(1..3) {
            let place = rng.usize(..bytes.len());
            bytes[place] = *rng.choice(b"0123456789-e \nnovCOVJ\0\x01\x40\xff").unwrap();
        }
        let Ok(nl::File { mut model, .. }) = nl::parse(&bytes) else { continue };
        let outline = model.outline().clone();
        assert_eq!(model.structure().linear_rows.len(), outline.row_count());
        let mut gradient = vec![f64::NAN; outline.variable_count()];
        if model.gradient(&outline.start, &mut gradient).is_ok() {
            assert!(gradient.iter().all(|entry| entry.is_finite()));
            usable += 1;
        }
    }
    assert!(usable > 1000, "{usable}");
}
