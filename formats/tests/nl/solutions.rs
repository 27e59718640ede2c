use std::{fs, io};

use karush_formats::nl::{Answer, Suffix, Target};

use super::*;

fn written(model: &str, answer: &Answer) -> io::Result<String> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("sample.sol");
    nl::write_solution(&parse(model), answer, &path)?;
    fs::read_to_string(path)
}

#[test]
fn a_solution_has_the_duals_then_the_variables_then_the_suffixes() {
    let mut answer = Answer::new("solved\n\nin 3 iterations\n", 0);
    (answer.x, answer.y) = (vec![0.1 + 0.2, 2.0], vec![-1e-300, 0.0]);
    answer.suffixes.push(Suffix::new("lower", Target::Variables, [0.5, 0.0]));
    let expected = "solved\nin 3 iterations\n\nOptions\n3\n1\n1\n0\n2\n2\n2\n2
-1e-300\n0.0\n0.30000000000000004\n2.0\nobjno 0 0\nsuffix 4 2 6 0 0\nlower\n0 0.5\n1 0.0\n";
    assert_eq!(written(SAMPLE, &answer).unwrap(), expected);
}

#[test]
fn the_tolerance_among_the_options_is_repeated() {
    let found = written(&edited("g3 1 1 0", "g3 1 3 0 1e-7"), &Answer::new("failed", 500));
    assert_eq!(found.unwrap(), "failed\n\nOptions\n5\n1\n3\n0\n2\n0\n2\n0\n1e-7\nobjno 0 500\n");
}

#[test]
fn an_answer_of_another_size_is_refused() {
    let mut answer = Answer::new("solved", 0);
    answer.x = vec![1.0; 3];
    assert_eq!(written(SAMPLE, &answer).unwrap_err().kind(), io::ErrorKind::InvalidInput);
}
