//! What must hold of the aux reader, whatever the bytes.

use std::sync::LazyLock;

use karush_core::bilevel::BilevelProblem;
use karush_core::problem::QuadraticProgram;
use karush_formats::{auxiliary, mps};

/// The model that the seeds split. Some of its names could be indices or keywords.
pub static MODEL: LazyLock<QuadraticProgram> = LazyLock::new(|| {
    let text = "ROWS\n L cap\n L f1\n N obj\n G f12\n E OS\nCOLUMNS\n y obj -1 f1 1\n y f12 2
 é obj 2 cap 1\n 0 f1 1 OS 1\nBOUNDS\n UP b y 6\n UP b é 7\n UP b 0 1\nQUADOBJ\n y y 1\nENDATA";
    mps::parse(text.as_bytes()).unwrap().problem
});

/// Returns whether the bytes were accepted. What is read must be written and read back the same.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(file) = auxiliary::parse(bytes, &MODEL).map_err(|error| error.to_string()) else {
        return false;
    };
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    auxiliary::write(&file.problem, &path).unwrap();
    let again = auxiliary::read(&path, file.problem.joint()).unwrap();
    assert_eq!((follower(&again.problem), again.warnings), (follower(&file.problem), vec![]));
    true
}

/// Its variables, its rows, and the costs that it minimizes.
fn follower(problem: &BilevelProblem) -> (&[usize], &[usize], Vec<f64>) {
    let follower = &problem.followers()[0];
    let objective = &follower.objectives()[0];
    let costs = objective.gradient(&vec![0.0; problem.joint().variable_count()]);
    let costs = costs.iter().map(|cost| objective.sense().sign() * cost).collect();
    (follower.variables(), follower.rows(), costs)
}
