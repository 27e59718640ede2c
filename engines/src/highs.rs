//! The engine of the cargo feature `highs`.

use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense, SolvedModel};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};
use karush_core::integer::{Engine, Outcome, Progress, Request, Watch, objective};
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_core::status::Status;

/// The numbers of the callbacks that may interrupt the simplex method, and branch and bound.
const SIMPLEX_INTERRUPT: c_int = 1;
const MIP_INTERRUPT: c_int = 6;

/// HiGHS: branch and cut with presolve and heuristics, on one thread.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Highs;

impl Engine for Highs {
    fn name(&self) -> &str {
        "highs"
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        let mut listener = Listener { problem, unit: unit(problem), request, watch, panic: None };
        let solved = translate(problem, request).and_then(|model| listener.solve(model));
        if let Some(panic) = listener.panic {
            resume_unwind(panic);
        }
        solved.map_or_else(
            || Outcome::failure("HiGHS refused the problem"),
            |solved| outcome(problem, &solved),
        )
    }
}

/// The problem as one to minimize.
fn translate(problem: &QuadraticProgram, request: &Request) -> Option<Model> {
    let (mut translated, mut columns, unit) = (RowProblem::default(), Vec::new(), unit(problem));
    for (j, (lower, upper)) in problem.bounds().iter().enumerate() {
        let cost = problem.linear()[j] / unit;
        let is_integer = problem.kind(j) == VariableKind::Integer;
        columns.push(translated.add_column_with_integrality(cost, lower..=upper, is_integer));
    }
    let by_rows = problem.constraints().to_csr();
    for (row, (lower, upper)) in by_rows.outer_iterator().zip(problem.row_bounds().iter()) {
        translated.add_row(lower..=upper, row.iter().map(|(j, &value)| (columns[j], value)));
    }
    let mut model = translated.try_optimise(Sense::Minimise).ok()?;
    let options = [
        ("mip_feasibility_tolerance", request.engine_tolerance()),
        ("primal_feasibility_tolerance", request.engine_tolerance()),
        ("mip_rel_gap", request.gap),
        ("mip_abs_gap", 0.0),
        ("time_limit", request.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64())),
    ];
    options.into_iter().try_for_each(|(name, value)| model.try_set_option(name, value)).ok()?;
    let nodes = request.max_nodes.and_then(|most| i32::try_from(most).ok()).unwrap_or(i32::MAX);
    model.try_set_option("mip_max_nodes", nodes).ok()?;
    model.try_set_option("threads", 1).ok()?;
    if let Some(start) = &request.start {
        // A start is only advice.
        _ = model.try_set_solution(Some(start), None, None, None);
    }
    Some(model)
}

fn outcome(problem: &QuadraticProgram, solved: &SolvedModel) -> Outcome {
    let mut outcome = Outcome::new(match solved.status() {
        HighsModelStatus::Optimal | HighsModelStatus::ModelEmpty => Status::Optimal,
        HighsModelStatus::Infeasible => Status::Infeasible,
        HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible => Status::Unbounded,
        HighsModelStatus::ReachedTimeLimit => Status::TimeLimit,
        HighsModelStatus::ReachedSolutionLimit => Status::IterationLimit,
        HighsModelStatus::ReachedInterrupt => Status::Interrupted,
        other => return Outcome::failure(format!("HiGHS ended with the status {other:?}")),
    });
    let is_optimal = outcome.status == Status::Optimal;
    let has_point = is_optimal || solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    outcome.x = has_point.then(|| solved.get_solution().columns().to_vec());
    if (0..problem.variable_count()).any(|j| problem.kind(j) == VariableKind::Integer) {
        outcome.bound = solved
            .double_info_value(c"mip_dual_bound")
            .ok()
            .map(|bound| unit(problem) * bound + problem.constant());
        outcome.nodes = node_count(solved);
    } else if is_optimal {
        outcome.bound = outcome.x.as_ref().map(|x| objective(problem, x));
    }
    outcome
}

/// What 1 in the objective of HiGHS stands for. Its tolerances are absolute, so the costs are
/// centred on 1, by a power of two.
fn unit(problem: &QuadraticProgram) -> f64 {
    let sizes = problem.linear().iter().filter(|&&cost| cost != 0.0).map(|cost| cost.abs().log2());
    let (least, most) = (sizes.clone().reduce(f64::min), sizes.reduce(f64::max));
    let middle = least.zip(most).map_or(0.0, |(least, most)| least.midpoint(most).floor());
    problem.sense().sign() * middle.exp2()
}

#[allow(unsafe_code, reason = "the safe bindings read no 64-bit counts")]
fn node_count(solved: &SolvedModel) -> usize {
    let mut count = 0;
    // SAFETY: the model is alive, the name ends in a NUL, and `count` may be written.
    unsafe {
        highs_sys::Highs_getInt64InfoValue(solved.as_ptr(), c"mip_node_count".as_ptr(), &mut count)
    };
    usize::try_from(count).unwrap_or(0)
}

/// Reports progress and passes a cancellation on, from inside a solve.
struct Listener<'a> {
    problem: &'a QuadraticProgram,
    unit: f64,
    request: &'a Request,
    watch: Watch<'a>,
    /// A panic of the watcher, which must not unwind through C++.
    panic: Option<Box<dyn std::any::Any + Send>>,
}

#[allow(unsafe_code, reason = "the safe bindings have no callbacks")]
impl Listener<'_> {
    fn solve(&mut self, mut model: Model) -> Option<SolvedModel> {
        // SAFETY: HiGHS calls back only during the solve below, on this thread, while `self` is
        // borrowed and untouched.
        unsafe {
            highs_sys::Highs_setCallback(
                model.as_mut_ptr(),
                Some(Self::hear),
                (&raw mut *self).cast(),
            );
            highs_sys::Highs_startCallback(model.as_mut_ptr(), SIMPLEX_INTERRUPT);
            highs_sys::Highs_startCallback(model.as_mut_ptr(), MIP_INTERRUPT);
        }
        model.try_solve().ok()
    }

    unsafe extern "C" fn hear(
        kind: c_int,
        _message: *const c_char,
        state: *const HighsCallbackDataOut,
        reply: *mut HighsCallbackDataIn,
        listener: *mut c_void,
    ) {
        // SAFETY: `listener` is the pointer that `solve` gave, and the others are null or valid.
        let (this, state, reply) =
            unsafe { (&mut *listener.cast::<Self>(), state.as_ref(), reply.as_mut()) };
        if let Some(state) = state.filter(|_| kind == MIP_INTERRUPT && this.panic.is_none()) {
            let [best, bound] = [state.mip_primal_bound, state.mip_dual_bound]
                .map(|value| Some(this.unit * value + this.problem.constant()));
            let progress =
                Progress::new(usize::try_from(state.mip_node_count).unwrap_or(0), best, bound);
            this.panic = catch_unwind(AssertUnwindSafe(|| (this.watch)(progress))).err();
        }
        if let Some(reply) = reply {
            reply.user_interrupt =
                c_int::from(this.panic.is_some() || this.request.cancel.is_cancelled());
        }
    }
}
