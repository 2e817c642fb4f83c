//! The four workloads on every engine, under criterion, at sizes that allow many samples.

use std::hint::black_box;

use criterion::{Criterion, SamplingMode, Throughput};
use simstep_benches::{Delays, Engine, Model, Workload};

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let crowd = |size, holds| Workload { model: Model::Crowd(Delays::Exponential), size, holds };
    for workload in [
        Workload::new(Model::Queue, 100_000),
        Workload::new(Model::Customers, 100_000),
        Workload::new(Model::Renege, 100_000),
        crowd(1_000, 500),
        crowd(100_000, 5),
    ] {
        let mut group = criterion.benchmark_group(workload.to_string());
        group.sampling_mode(SamplingMode::Flat);
        group.throughput(Throughput::Elements(workload.size * workload.holds));
        for engine in Engine::ALL {
            group.bench_function(engine.name(), |bencher| {
                bencher.iter(|| engine.run(black_box(workload)).expect("a right answer"));
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
