//! The shorthand in which the MPS file holds the follower's problem alone.

use karush_core::integer::Model;
use karush_core::problem::QuadraticProgram;

use super::statement::Statement;
use crate::{Cause, ReadError};

/// Builds the joint program, in which the leader pays to force variables to zero.
///
/// Its variables are a binary one for each of the follower's, and then the follower's. Its rows are
/// the budget, the follower's, and one that blocks each variable. Its objective is minus the file's.
pub fn expand(
    statement: &Statement,
    follower: &QuadraticProgram,
) -> Result<QuadraticProgram, ReadError> {
    let (count, costs) = (follower.variable_count(), &statement.blocking_costs);
    let budget = statement.budget.ok_or(Cause::Truncated { missing: "IB, the budget for IC" })?;
    if costs.len() != count {
        let found = format!("{} in place of {count}", costs.len());
        return Err(Cause::syntax("one IC for each column of the MPS file", &found).at(budget.line));
    }
    let name = |j| follower.variable_name(j);
    if let Some(j) = follower.bounds().upper.iter().position(|upper| upper.is_infinite()) {
        return Err(
            Cause::value(&name(j), "a column needs an upper bound to be blocked").at(budget.line)
        );
    }

    let mut model = Model::new(follower.sense());
    model.set_name(follower.name());
    (0..count).for_each(|j| _ = model.integer(format!("block({})", name(j)), 0.0..=1.0));
    for (j, (lower, upper)) in follower.bounds().iter().enumerate() {
        model.variable(name(j), follower.kind(j), lower..=upper);
    }
    model.add_costs(follower.linear().iter().zip(count..).map(|(cost, j)| (j, -cost)));
    model.add_constant(0.0 - follower.constant());
    model.add_products(
        follower
            .quadratic()
            .iter()
            .map(|(&q, (i, j))| (count + i, count + j, if i == j { -0.5 * q } else { -q })),
    );

    model.row("budget()", costs.iter().copied().enumerate(), ..=budget.number()?);
    let by_rows = follower.constraints().to_csr();
    for (i, (row, (lower, upper))) in
        by_rows.outer_iterator().zip(follower.row_bounds().iter()).enumerate()
    {
        model.row(follower.row_name(i), row.iter().map(|(j, &a)| (count + j, a)), lower..=upper);
    }
    for (j, &upper) in follower.bounds().upper.iter().enumerate() {
        model.row(format!("blocking({})", name(j)), [(j, upper), (count + j, 1.0)], ..=upper);
    }
    model.build().map_err(|error| Cause::Problem(error).into())
}
