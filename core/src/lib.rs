//! The traits and plain types that the parts of Karush share.
//!
//! | Seam | Knows | Module |
//! |---|---|---|
//! | Problem data, variables, residuals, linear system | one problem structure | [`interior`] |
//! | Formulation | the blocks of the Newton system | [`formulation`], [`newton`] |
//! | Backend | one matrix | [`backend`] |
//! | Monitor, stop test | the state of a run | [`progress`] |
//!
//! Every status comes from [`check`], which sees only the user's [`problem`].

pub mod backend;
pub mod check;
pub mod formulation;
pub mod interior;
pub mod newton;
pub mod operator;
pub mod point;
pub mod problem;
pub mod progress;
pub mod registry;
pub mod settings;
pub mod status;
pub mod vector;

/// TEMPORARY
pub fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let all = K.get_or_init(|| {
        std::env::var("K")
            .unwrap_or_default()
            .split(',')
            .filter_map(|kv| kv.split_once('='))
            .map(|(k, v)| (k.to_string(), v.parse().unwrap()))
            .collect()
    });
    all.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}
