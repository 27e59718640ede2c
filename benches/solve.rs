//! Whole solves of generated problems, by each method: `cargo bench --bench solve`.

mod families;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use karush::{Family, Settings, Status};

const SIZES: [usize; 3] = [100, 1000, 10_000];

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, family) in families::FAMILIES {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for (size, algorithm) in
            SIZES.iter().flat_map(|&size| Family::Convex.algorithms().map(move |a| (size, a)))
        {
            let mut settings = Settings::default();
            settings.algorithm = Some(algorithm);
            group.bench_with_input(
                BenchmarkId::new(algorithm.name(), size),
                &family(size),
                |bencher, problem| {
                    bencher.iter(|| {
                        assert_eq!(
                            karush::solve(problem, &settings).unwrap().status,
                            Status::Optimal
                        )
                    });
                },
            );
        }
    }
    criterion.final_summary();
}
