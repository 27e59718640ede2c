//! The first iterate: section 3.6 of Wächter and Biegler, or a warm start.

use karush_core::nonlinear::{Form, NonlinearError};
use karush_core::vector::largest;

use super::barrier::Barrier;
use super::newton::At;
use super::search::Search;
use super::state::State;
use crate::nonlinear::parts::barrier::least_mu;
use crate::nonlinear::parts::{Boundary, push_inside};
use crate::nonlinear::{Program, Run, Sample, Smooth};

/// Inequalities are widened by this share of the tolerance.
const RELAXATION: f64 = 0.3;
/// How far a warm start is moved inside its bounds.
const WARM_PUSH: f64 = 1e-6;
/// The μ of a warm start, as a share of its error, or of the μ of a cold one if that is less.
const WARM_SHARE: f64 = 0.01;
/// The last μ, as a share of the tolerance.
const FLOOR_SHARE: f64 = 0.1;

/// Scales the program, gives it slacks, and sets up the search.
pub fn start(program: &mut Program, run: &mut Run) -> Result<Search, NonlinearError> {
    let (settings, tolerances) = (run.settings(), run.tolerances());
    let push = if run.is_warm() { WARM_PUSH } else { settings.interior.bound_push };
    let mut x = program.start();
    push_inside(&mut x, program.bounds(), push);
    if settings.scaling {
        program.scale(&x)?;
    }
    program
        .relax_inequalities(RELAXATION * tolerances.absolute.min(tolerances.relative.max(1e-16)));
    program.add_slacks(|_| true);
    program.match_slacks(&mut x)?;
    push_inside(&mut x, program.bounds(), push);

    let boundary = Boundary::new(program.bounds());
    let (m, p) = (program.row_count(), boundary.bounds.len());
    let state = State::new(Sample::new(program, x)?, &boundary, vec![0.0; m], vec![1.0; p]);
    let floor = least_mu(FLOOR_SHARE, tolerances, program, p);
    let barrier = Barrier::new(settings.interior.barrier, settings.interior.first_mu, floor);
    let is_exact = settings.exact_hessian && program.hessian_form() == Form::Entries;
    let mut search = Search::new(program, (state, boundary), barrier, is_exact, run)?;
    if run.is_warm() {
        take_multipliers(&mut search, program.start_multipliers());
    } else {
        estimate_multipliers(&mut search)?;
    }
    Ok(search)
}

fn estimate_multipliers(search: &mut Search) -> Result<(), NonlinearError> {
    search.state.y.fill(0.0);
    let mut residual = search.slopes.gradient.clone();
    search.boundary.add_pull(-1.0, &search.state.z, &mut residual);
    if !search.state.y.is_empty() && largest(&residual) > 0.0 {
        let at = At { state: &search.state, slopes: &search.slopes, boundary: &search.boundary };
        if let Some(y) = search.newton.least_squares(at, &residual)? {
            search.state.y = y;
        }
    }
    Ok(())
}

/// Trusts these multipliers, and sets μ by how far they leave the point from a solution.
fn take_multipliers(search: &mut Search, (y, z): (Vec<f64>, Vec<f64>)) {
    let on_bounds =
        search.boundary.bounds.iter().map(|bound| (bound.sign * z[bound.variable]).max(0.0));
    (search.state.y, search.state.z) = (y, on_bounds.collect());
    let mu = (WARM_SHARE * search.errors().at(0.0))
        .min(WARM_SHARE * search.barrier.mu)
        .max(search.barrier.floor);
    for (z, s) in search.state.z.iter_mut().zip(&search.state.slacks) {
        *z = z.max(mu / s.max(mu.sqrt()));
    }
    search.barrier.mu = mu;
}
