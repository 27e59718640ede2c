use crate::pareto_problems::*;
use crate::*;
use karush::bilevel::nonlinear::Merit;
#[test]
fn survey() {
    for one in instances() {
        if std::env::var("ONLY").is_ok_and(|v| !v.split(',').any(|v| one.name.starts_with(v))) {
            continue;
        }
        print!("{:7}", one.name);
        for merit in [Merit::Objective, Merit::Lagrangian] {
            for xi in [0.0, 1e-2] {
                let mut settings = Settings::default();
                settings.pareto.merit = merit;
                settings.pareto.perturbation = xi;
                settings.pareto.first_weights = one.weights.clone();
                settings.pareto.local_efficiency = true;
                settings.time_limit = Some(5.0);
                let (s, steps) = traced(&one.problem, &settings);
                let f = s.objective.unwrap_or(f64::NAN);
                print!(
                    " |{} {:9.3e} {:.4} {:3} {:4.1}s {:.7}",
                    if (f - one.best).abs() <= 1e-4 { "+" } else { " " },
                    f,
                    s.status.to_string(),
                    s.nodes,
                    s.time.as_secs_f64(),
                    format!(
                        "{:7}",
                        s.notes
                            .iter()
                            .find(|n| !n.starts_with("the point may"))
                            .cloned()
                            .unwrap_or_default()
                    )
                );
                if std::env::var("SHOW").is_ok() {
                    println!();
                    steps.iter().take(30).for_each(|s| {
                        println!("   {} {} {:?} {:.3e}", s.number, s.objective, s.ratio, s.radius)
                    });
                }
            }
        }
        println!();
    }
}
