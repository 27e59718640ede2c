//! A primal-dual interior method with a filter line search, after Wächter and Biegler, "On the
//! implementation of an interior-point filter line-search algorithm for large-scale nonlinear
//! programming" (2006), and Nocedal, Wächter and Waltz, "Adaptive barrier update strategies for
//! nonlinear interior methods" (2009).

mod acceptance;
mod barrier;
mod elastic;
mod line_search;
mod newton;
mod restoration;
mod search;
mod start;
mod state;

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Progress, Run};
use restoration::restore;

/// The method `interior`, which takes every smooth problem.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interior;

impl Method for Interior {
    fn name(&self) -> &str {
        "interior"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let mut search = start::start(program, run)?;
        let mut progress = Progress { mu: search.barrier.mu, ..Progress::default() };
        while run.continues(program, &search.state.sample.x, &search.state.y, progress) {
            if let Some(ending) = Ending::if_diverged(&search.state.sample.x) {
                return Ok(ending);
            }
            let step = search.advance(program)?;
            run.account(search.newton.take_work());
            progress = match step {
                Some(progress) => progress,
                None => match restore(&mut search, program, run)? {
                    Ok(progress) => progress,
                    Err(ending) => return Ok(ending),
                },
            };
        }
        Ok(Ending::Finished)
    }
}
