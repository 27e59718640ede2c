//! Iterations do not allocate.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use karush::{Algorithm, Iteration, QuadraticProgram, Settings, Solver, Status, Stored};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on unchanged to the system's allocator.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A packing problem. At a high density its factors are large enough for the dense kernels.
fn packing(density: f64) -> QuadraticProgram {
    let (rows, columns, mut random) = (120, 200, fastrand::Rng::with_seed(1));
    let mut a: Vec<_> = (0..rows * columns).map(|k| (k % rows, k / rows, random.f64())).collect();
    a.retain(|_| random.f64() < density);
    QuadraticProgram::builder(columns)
        .quadratic(Stored::Upper, (0..columns / 2).map(|j| (j, j, 1.0)).collect::<Vec<_>>())
        .linear((0..columns).map(|_| -random.f64()).collect::<Vec<_>>())
        .constraints(a, vec![f64::NEG_INFINITY; rows], vec![1.0; rows])
        .bounds(vec![0.0; columns], vec![2.0; columns])
        .build()
        .unwrap()
}

#[test]
fn iterations_do_not_allocate() {
    for problem in [packing(0.01), packing(0.6)] {
        for algorithm in [Algorithm::Mehrotra, Algorithm::Gondzio] {
            for formulation in ["k2", "k2.5"] {
                let mut settings = Settings::default();
                settings.algorithm = Some(algorithm);
                settings.formulation = Some(formulation.into());
                let counts =
                    Arc::new(Mutex::new(Vec::with_capacity(settings.iteration_limit() + 1)));
                let seen = Arc::clone(&counts);
                let solver = Solver::new(settings).with_monitor(move |_: &Iteration| {
                    seen.lock().unwrap().push(ALLOCATIONS.get());
                    ControlFlow::Continue(())
                });
                assert_eq!(solver.solve_once(&problem).unwrap().status, Status::Optimal);

                // The start point's factorization has already grown the kernels' buffers.
                let counts = counts.lock().unwrap();
                assert!(counts.len() > 5 && counts[0] > 0);
                assert_eq!(counts.first(), counts.last(), "{algorithm}, {formulation}: {counts:?}");
            }
        }
    }
}
