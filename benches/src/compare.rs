//! Times workloads in child processes, interleaved, or counts their instructions.
//!
//! The speed of a shared machine drifts, so only ratios within one run mean anything.

mod instructions;
mod measure;
mod plan;
mod table;

pub use instructions::count_instructions;
pub use measure::Program;
pub use plan::Comparison;
pub use table::Tables;

use measure::Job;

/// Runs each comparison on the programs, of which the first is simstep, `repeats` times over.
///
/// # Errors
///
/// If a built-in engine fails, or any program gives a wrong answer.
pub fn run(
    comparisons: &[Comparison],
    programs: &[Program],
    repeats: usize,
) -> Result<Tables, String> {
    let mut tables = Tables::new(programs);
    for comparison in comparisons {
        eprintln!("{}", comparison.name);
        let mut jobs: Vec<Option<Job>> = (programs.iter().enumerate())
            .map(|(column, program)| {
                let is_peer = comparison.is_built_in() || program.is_outside();
                let takes_part = column == 0 || (comparison.against_peers() && is_peer);
                takes_part.then(|| Job::new(program, comparison.workload))
            })
            .collect();
        let mut baseline = comparison.baseline.map(|workload| Job::new(&programs[0], workload));
        for round in 0..repeats {
            let mut order: Vec<&mut Job> = jobs.iter_mut().flatten().chain(&mut baseline).collect();
            // Nobody always runs first, or always in the same program's wake.
            if round % 2 == 1 {
                order.reverse();
            }
            order.into_iter().try_for_each(Job::run_again)?;
        }
        let medians: Vec<_> = jobs.iter().map(|job| job.as_ref()?.median()).collect();
        tables.add(comparison, &medians, baseline.and_then(|job| job.median()));
    }
    Ok(tables)
}
