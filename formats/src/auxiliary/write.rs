//! Writes the name-based dialect.

use std::io;
use std::path::Path;

use karush_core::bilevel::BilevelProblem;

use crate::{output, replace_file};

/// Writes the aux file for a problem whose joint program goes into an MPS file.
///
/// The follower of this dialect minimizes, so one that maximizes has its costs negated. A problem
/// that the format cannot hold is refused, and any failure leaves the old file.
pub fn write(problem: &BilevelProblem, path: impl AsRef<Path>) -> io::Result<()> {
    let refusal = |cause: &str| output::refusal(format!("an aux file {cause}"));
    let [follower] = problem.followers() else { return Err(refusal("holds one follower")) };
    let [objective] = follower.objectives() else { return Err(refusal("holds one objective")) };
    let is_own = |term: &(usize, f64)| problem.variable_owner(term.0).is_some();
    if !objective.products().is_empty() || !objective.linear().iter().all(is_own) {
        return Err(refusal("holds only linear terms in the follower's own variables"));
    }
    let joint = problem.joint();
    let variables: Vec<_> = follower.variables().iter().map(|&j| joint.variable_name(j)).collect();
    let rows: Vec<_> = follower.rows().iter().map(|&i| joint.row_name(i)).collect();
    let is_unfit = |name: &&String| {
        name.is_empty() || name.contains(char::is_whitespace) || name.starts_with(['@', '#'])
    };
    if let Some(name) = variables.iter().chain(&rows).find(is_unfit) {
        return Err(refusal(&format!("cannot hold the name {name:?}")));
    }

    let costs = objective.gradient(&vec![0.0; joint.variable_count()]);
    replace_file(path, |writer| {
        writeln!(writer, "@NUMVARS\n{}\n@NUMCONSTRS\n{}\n@VARSBEGIN", variables.len(), rows.len())?;
        for (name, &j) in variables.iter().zip(follower.variables()) {
            writeln!(writer, "{name} {:?}", objective.sense().sign() * costs[j] + 0.0)?;
        }
        writeln!(writer, "@VARSEND\n@CONSTRSBEGIN")?;
        rows.iter().try_for_each(|name| writeln!(writer, "{name}"))?;
        writeln!(writer, "@CONSTRSEND")
    })
}
