//! The experiment lab: compares algorithms, formulations and backends, and reports on them.

mod report;

pub use report::{ReportError, write_report};
