//! The path of every public item.
#![allow(unused_imports, reason = "that they compile is the test")]

mod top {
    use karush::{
        Accuracy, Algorithm, CancelFlag, Conflict, Error, Family, Field, Guarantee, INFINITE_BOUND,
        Intervals, InvalidSetting, Iteration, Limit, MatrixInput, Monitor, Phase, Point,
        ProblemError, QuadraticProgram, QuadraticProgramBuilder, Registry, RegistryError, Sense,
        Settings, Solution, Solver, Start, Statistics, Status, StopTest, Stored, Tolerances,
        UnknownName, VariableKind, Verdict, Violation, accuracy, builtin_registry, extend_registry,
        nalgebra, solve, sprs,
    };
}

mod bilevel {
    use karush::bilevel::{
        BilevelError, BilevelProblem, EfficientSet, Follower, Model, Multipliers, Objective,
        Reaction, Response, Unsupported, efficient_vertices, respond, solve, verify,
    };
}

mod bilevel_nonlinear {
    use karush::bilevel::nonlinear::{
        BilevelProblem, Expression, Follower, Model, Objective, Step, Variable, solve,
    };
}

mod blocks {
    use karush::blocks::{
        BlockError, BlockModel, BlockObjective, BlockSet, BlockSolver, Descent, Order, Parameters,
        Patch, Solution, Union, Update,
    };
}

mod files {
    use karush::files::{
        SettingsError, parse_settings, read_settings, write_nonlinear_solution, write_solution,
    };
}

mod formats {
    use karush::formats::{ErrorKind, Input, Limits, ReadError, Warning};
}

mod formats_auxiliary {
    use karush::formats::auxiliary::{File, beside, parse, read, write};
}

mod formats_mps {
    use karush::formats::mps::{File, Form, parse, read, write};
}

mod formats_nl {
    use karush::formats::nl::{Answer, File, Suffix, Target, parse, read, write_solution};
}

mod formats_table {
    use karush::formats::table::{
        Cells, Decimal, Dialect, File, Selection, Table, Target, parse, read,
    };
}

mod integer {
    use karush::integer::{
        DefaultEngine, Engine, Microlp, Model, Outcome, Progress, Request, Watch,
    };
}

mod lab {
    use karush::lab::{
        Condition, ConditionKind, Extremes, Measurements, NewtonSystem, ReportError, Request,
        probe, write_report,
    };
}

mod least_squares {
    use karush::least_squares::{
        Cascade, DoubleDouble, LeastSquaresProblem, Real, Refinement, Shape, Stage, solve,
    };
}

mod nonlinear {
    use karush::nonlinear::{
        AsNonlinear, Complementarity, Derivative, DerivativeFault, Entry, EvaluationError,
        Evaluations, Expression, Form, Formulas, Model, NonlinearError, NonlinearProblem, Outline,
        Structure, Variable, check_derivatives, solve,
    };
}

mod nonlinear_methods {
    use karush::nonlinear::methods::{
        Class, Ending, Flow, InexactRestoration, MeritFilterSqp, MeritRestoration, Method, Program,
        Progress, Run, Sample, Slopes, Smooth, builtin,
    };
}

mod nonlinear_methods_parts {
    use karush::nonlinear::methods::parts::{
        Boundary, Definiteness, Filter, InertiaCorrection, KktSystem, LimitedMemory, Linearization,
        Merit, Update, longest_step, push_inside,
    };
}

mod nonlinear_methods_parts_composite {
    use karush::nonlinear::methods::parts::composite::{
        Basis, Dogleg, Exit, Forecast, Hessian, Interrupt, Iterate, NullSpace, Product, Projection,
        RadiusRule, Region, Rounding, Split, Steihaug, Truncated, Unscaled, Watch, WholeSpace,
        independent_columns, linearized_violation, more_thuente, steepest_descent,
    };
}

mod nonlinear_methods_parts_curvature {
    use karush::nonlinear::methods::parts::curvature::{
        Magnified, MoreSorensen, RitzPair, ShiftedModel, TrustStep, most_magnified, ritz_pairs,
    };
}

mod nonlinear_methods_parts_regularization {
    use karush::nonlinear::methods::parts::regularization::{InverseBfgs, Products, WeightedLsmr};
}

mod nonlinear_methods_parts_subproblem {
    use karush::nonlinear::methods::parts::subproblem::{
        Acceleration, ActiveSet, Agreement, Envelope, GaussNewton, Iterate, LeastSquares,
        Minimizer, PlainFilter, Proposal, Quadratic, QuadraticSolver, Reduction, Region, Request,
        Restoration, SharpLagrangian, SingleMerit, SpectralGradient, SqpStep, StepAcceptance,
        Termination, Trial,
    };
}

mod nonsmooth {
    use karush::nonsmooth::{Norm, Parabola, Regularizer, Sparsity};
}

mod pdco {
    use karush::pdco::{
        CallbackError, Diagonal, Hessian, Objective, Regularized, SmoothError, SmoothProblem,
        SmoothProblemBuilder, solve,
    };
}

mod plugins {
    use karush::plugins::{
        ABI_VERSION, Allowance, Analysis, Assembler, Backend, Blocks, Bound, Capabilities,
        Factorization, Footprint, Formulation, Inertia, LinearError, LoadError, MatrixClass,
        Operator, Parts, Plugin, Registry, Sparse, Symmetric, SystemMatrix, columns, export, load,
        sprs,
    };
}

mod plugins_conformance {
    use karush::plugins::conformance::{Outcome, Report, check_backend, check_formulation};
}

mod seams {
    use karush::seams::{
        Aim, Allowance, Analysis, Assembler, Backend, Blocks, Bound, Capabilities, Cg, Curvature,
        DefaultStopTest, Factorization, Footprint, Formulation, GeneralProblem, Gmres, Half,
        Inertia, Iterate, Krylov, LeastSquaresStart, LinearError, LinearSystem, LinearWork, Lsmr,
        MatrixClass, Measures, Minres, Mismatch, NewtonSolver, OoqpStart, Operator, Parts,
        Preconditioner, PrimalDual, ProblemData, Residual, Residuals, Sparse, StartPoint,
        Symmetric, SystemMatrix, Variables, columns, compatible,
    };
}

mod settings_bilevel {
    use karush::settings::bilevel::{
        BilevelSettings, BoundingSettings, PopulationSettings, VertexSearch,
    };
}

mod settings_bipa {
    use karush::settings::bipa::BipaSettings;
}

mod settings_byrd_omojokun {
    use karush::settings::byrd_omojokun::{
        BasisChange, ByrdOmojokunSettings, NullSpaceForm, VerticalStep,
    };
}

mod settings_exact_penalty {
    use karush::settings::exact_penalty::{ExactPenaltySettings, InnerSolver, StopRule};
}

mod settings_feasible_interior {
    use karush::settings::feasible_interior::{
        CauchyDirection, FeasibleInteriorSettings, Honoured, Row,
    };
}

mod settings_inexact_restoration {
    use karush::settings::inexact_restoration::{
        InexactRestorationSettings, RestorationRule, TangentSet,
    };
}

mod settings_interior {
    use karush::settings::interior::{BarrierUpdate, InteriorSettings};
}

mod settings_merit_filter_sqp {
    use karush::settings::merit_filter_sqp::{AcceptanceRule, MeritFilterSqpSettings};
}

mod settings_merit_restoration {
    use karush::settings::merit_restoration::MeritRestorationSettings;
}

mod settings_negative_curvature {
    use karush::settings::negative_curvature::NegativeCurvatureSettings;
}

mod settings_pareto {
    use karush::settings::pareto::{Merit, ParetoSettings};
}

mod settings_pdco {
    use karush::settings::pdco::PdcoSettings;
}

mod settings_primal_dual_tr {
    use karush::settings::primal_dual_tr::PrimalDualTrSettings;
}

mod settings_regularized_sqp {
    use karush::settings::regularized_sqp::RegularizedSqpSettings;
}

mod settings_ripm {
    use karush::settings::ripm::{Outer, RipmSettings};
}

mod settings_trust_cylinder {
    use karush::settings::trust_cylinder::{Systems, TrustCylinderSettings};
}

mod structured {
    use karush::structured::{
        BoundQp, DataError, DenseQp, Features, Huber, LinearModel, LowRankQp, Setup, Solution,
        Structure, Svm, solve,
    };
}
