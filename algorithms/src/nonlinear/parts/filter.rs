//! Fletcher and Leyffer's filter.

/// The two things that a step should reduce.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merit {
    /// θ, the size of the rows' violation.
    pub violation: f64,
    /// φ, the objective or barrier function.
    pub objective: f64,
}

/// Pairs that a new point must beat in at least one respect each.
#[derive(Clone, Debug, Default)]
pub struct Filter(Vec<Merit>);

impl Filter {
    /// Whether no entry is as good in both respects. NaN is never accepted.
    pub fn accepts(&self, trial: Merit) -> bool {
        let beats =
            |entry: &Merit| trial.violation < entry.violation || trial.objective < entry.objective;
        !(trial.violation + trial.objective).is_nan() && self.0.iter().all(beats)
    }

    /// Adds an entry, and drops those that it makes redundant.
    pub fn add(&mut self, new: Merit) {
        self.0.retain(|old| old.violation < new.violation || old.objective < new.objective);
        self.0.push(new);
    }

    /// Forgets every entry.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dropping_redundant_entries_changes_no_verdict() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || Merit { violation: random.f64(), objective: random.f64() };
        let (mut filter, mut all) = (Filter::default(), Vec::<Merit>::new());
        for _ in 0..500 {
            let trial = draw();
            let is_dominated = all
                .iter()
                .any(|e| e.violation <= trial.violation && e.objective <= trial.objective);
            assert_eq!(filter.accepts(trial), !is_dominated);
            if !is_dominated {
                filter.add(trial);
                all.push(trial);
            }
        }
        assert!(filter.0.len() < all.len());
        assert!(!filter.accepts(Merit { violation: 0.0, objective: f64::NAN }));
    }
}
