//! Instructions a step, as callgrind counts them. Unlike times, the counts repeat.

use std::ffi::OsString;
use std::process::Command;
use std::{env, fs, io};

use super::table::Table;
use crate::{Answer, Engine, Line, Model, Ordinary, Workload};

/// Large enough that the start of the process hardly counts, and small enough for callgrind.
const SIZES: [(Model, u64); 9] = [
    (Model::Queue, 100_000),
    (Model::Customers, 100_000),
    (Model::Renege, 100_000),
    (Model::Ordinary(Ordinary::JobShop), 30_000),
    (Model::Ordinary(Ordinary::Line(Line::Plain)), 20_000),
    (Model::Ordinary(Ordinary::Triage), 50_000),
    (Model::Ordinary(Ordinary::Line(Line::States)), 20_000),
    (Model::Ordinary(Ordinary::Line(Line::Invariant)), 20_000),
    (Model::Ordinary(Ordinary::Pottery), 50_000),
];

/// A Markdown table of the instructions of a whole process over its steps, for these models or
/// else for all that have a usual size. `size` takes the place of that size.
///
/// # Errors
///
/// If a model has no size, valgrind is missing, or a run fails.
pub fn count_instructions(models: &[Model], size: Option<u64>) -> Result<String, String> {
    let mut table = Table::new(["size", "steps", "instructions a step"].map(String::from));
    for workload in select(models, size)? {
        eprintln!("{}", workload.model.name());
        let (instructions, steps) =
            count(workload).map_err(|error| format!("{workload}: {error}"))?;
        let each = format!("{:.0}", instructions as f64 / steps as f64);
        table.add(workload.model.name(), [workload.size.to_string(), steps.to_string(), each]);
    }
    Ok(table.to_string())
}

fn select(models: &[Model], size: Option<u64>) -> Result<Vec<Workload>, String> {
    let all = SIZES.map(|(model, _)| model);
    let sized = |&model: &Model| {
        let usual = SIZES.iter().find(|(known, _)| *known == model).map(|&(_, size)| size);
        let unsized_model = || format!("{} has no usual size; give one with --size", model.name());
        Ok(Workload::new(model, size.or(usual).ok_or_else(unsized_model)?))
    };
    if models.is_empty() { &all } else { models }.iter().map(sized).collect()
}

/// The instructions and the steps of one run, in a new copy of this executable.
fn count(workload: Workload) -> Result<(u64, u64), String> {
    let folder =
        tempfile::tempdir().map_err(|error| format!("no folder for a profile: {error}"))?;
    let profile = folder.path().join("callgrind.out");
    let mut profile_option = OsString::from("--callgrind-out-file=");
    profile_option.push(&profile);
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--quiet"])
        .arg(profile_option)
        .arg(env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?)
        .args(["once", Engine::Simstep.name(), workload.model.name(), &workload.size.to_string()])
        .output()
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                "counting instructions needs valgrind, which is not on the PATH; install it".into()
            }
            _ => format!("cannot run valgrind: {error}"),
        })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(format!("valgrind ended with {}\n{}", output.status, said.trim_end()));
    }
    let answer: Answer = String::from_utf8_lossy(&output.stdout).parse()?;
    let steps = answer.steps.ok_or("it is not one simulation, so it has no count of steps")?;
    let profile =
        fs::read(profile).map_err(|error| format!("callgrind left no profile: {error}"))?;
    Ok((
        total(&String::from_utf8_lossy(&profile)).ok_or("callgrind's profile has no total")?,
        steps,
    ))
}

fn total(profile: &str) -> Option<u64> {
    let counts = profile.lines().find_map(|line| line.strip_prefix("totals:"))?;
    counts.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_total_is_read_from_a_profile() {
        assert_eq!(total("events: Ir\nfn=(1) main\n0 12\n\ntotals: 345\n"), Some(345));
        assert_eq!(total("events: Ir\n"), None);
    }

    #[test]
    fn a_model_has_its_usual_size_or_the_one_given() {
        assert_eq!(select(&[], None).unwrap().len(), SIZES.len());
        assert_eq!(select(&[Model::Queue], Some(5)).unwrap(), [Workload::new(Model::Queue, 5)]);
        assert!(select(&[Model::Sorting], None).unwrap_err().contains("--size"));
    }
}
