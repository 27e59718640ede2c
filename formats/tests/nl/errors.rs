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
fn a_cut_is_reported_with_its_place() {
    assert_refused(&SAMPLE[..SAMPLE.len() - 1], "line 52: the last line, \"0 1\", has no line end");
    let bytes = binary(false);
    let message = nl::parse(&bytes[..bytes.len() - 1]).unwrap_err().to_string();
    assert!(message.starts_with(&format!("at byte {}: the file ends", bytes.len() - 8)));
}
