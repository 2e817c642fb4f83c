//! A whole study: which roster answers calls in time? It goes from two CSV files to the service level
//! by hour, a table of all calls, and a page to send. Times are in minutes, from midnight.

mod input;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde::Deserialize;
use simstep::prelude::*;
use simstep::{Roster, ShiftEnd, TimeUnit, set_time_unit};

const USAGE: &str =
    "options: --arrivals FILE  --rosters FILE  --days N  --target SECONDS  --out FOLDER";
const HOUR: f64 = 60.0;
const MEAN_CALL: f64 = 5.0;
const MEAN_PATIENCE: f64 = 6.0;

/// The mean number of calls in the hour that begins then.
#[derive(Clone, Debug, Deserialize)]
struct Arrivals {
    hour: u8,
    calls: f64,
}

/// The number of agents from that hour on.
#[derive(Deserialize)]
struct Shift {
    roster: String,
    hour: f64,
    agents: usize,
}

/// A journal knows a scenario by its `Debug` text, so all the input is in it.
#[derive(Clone, Debug)]
struct Plan {
    name: String,
    shifts: Vec<(f64, usize)>,
    arrivals: Vec<Arrivals>,
    target: f64,
}

#[process]
async fn call(agents: &Resource, in_time: &Tally, target: f64) {
    let (called, length) = (now(), stream("length").exponential(MEAN_CALL));
    let answer = agents.acquire().within(stream("patience").exponential(MEAN_PATIENCE)).await;
    in_time.record(f64::from(answer.is_some() && now() - called <= target));
    if let Some(agent) = answer {
        agent.work(length).await;
    }
}

#[process]
async fn day(plan: Plan) -> Metrics {
    set_time_unit(TimeUnit::Minutes);
    let agents = Resource::rostered("agents", Roster::steps(&plan.shifts), ShiftEnd::Handover);
    let (agents, in_time) = (agents.with_quantiles().keep_visits(), Tally::new("in time"));
    for Arrivals { hour, calls } in plan.arrivals.iter().filter(|it| it.calls > 0.0) {
        let (mut time, end) = (f64::from(*hour) * HOUR, f64::from(hour + 1) * HOUR);
        loop {
            time += stream("arrivals").exponential(HOUR / calls);
            if time >= end {
                break;
            }
            hold_until(time).await;
            spawn(call(&agents, &in_time.by(hour), plan.target));
        }
    }
    settled().await;

    let agents = &report()["agents"];
    let whole_day = Metrics::new()
        .with("service level", in_time.mean())
        .with("hung up", agents.gave_up())
        .with("mean wait", agents.mean_wait())
        .with("utilization", agents.utilization());
    plan.arrivals.iter().fold(whole_day, |metrics, Arrivals { hour, .. }| {
        metrics.with(format!("service level[{hour}]"), in_time.by(hour).mean())
    })
}

fn read_plans(arrivals: &Path, rosters: &Path, target: f64) -> Result<Vec<Plan>, String> {
    let mut hours: Vec<Arrivals> = Vec::new();
    for (place, row) in input::read::<Arrivals>(arrivals, &["hour", "calls"])? {
        if row.hour > 23 || hours.last().is_some_and(|last| last.hour >= row.hour) {
            return Err(format!("{place}: the hours must rise, from 0 to 23"));
        } else if !(0.0..=1e6).contains(&row.calls) {
            return Err(format!("{place}: calls must be from 0 to a million"));
        }
        hours.push(row);
    }
    let mut plans: Vec<Plan> = Vec::new();
    for (place, Shift { roster, hour, agents }) in input::read(rosters, &["hour", "agents"])? {
        let name = roster.to_lowercase();
        if name.is_empty() {
            return Err(format!("{place}: the roster has no name"));
        }
        let at = plans.iter().position(|plan| plan.name == name).unwrap_or_else(|| {
            plans.push(Plan { name, shifts: Vec::new(), arrivals: hours.clone(), target });
            plans.len() - 1
        });
        let shifts = &mut plans[at].shifts;
        if !(0.0..=24.0).contains(&hour) || shifts.last().is_some_and(|last| last.0 >= hour * HOUR)
        {
            return Err(format!("{place}: the hours of a roster must rise, from 0 to 24"));
        }
        shifts.push((hour * HOUR, agents));
    }
    // This also catches a name that is mistyped in one row.
    let is_open_ended = |plan: &&Plan| !matches!(plan.shifts[..], [_, .., (_, 0)]);
    match plans.iter().find(is_open_ended) {
        Some(plan) => Err(format!(
            "{}: the roster {:?} must have a shift, and end with 0 agents",
            rosters.display(),
            plan.name
        )),
        None => Ok(plans),
    }
}

fn study() -> Result<(), Box<dyn Error>> {
    let mut options = pico_args::Arguments::from_env();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/staffing");
    let arrivals =
        options.opt_value_from_str("--arrivals")?.unwrap_or(samples.join("arrivals.csv"));
    let rosters = options.opt_value_from_str("--rosters")?.unwrap_or(samples.join("rosters.csv"));
    let days = options.opt_value_from_str("--days")?.unwrap_or(100);
    let seconds: u32 = options.opt_value_from_str("--target")?.unwrap_or(20);
    let out = options.opt_value_from_str("--out")?.unwrap_or(PathBuf::from("target/staffing"));
    if !options.finish().is_empty() {
        return Err(USAGE.into());
    }

    let plans = read_plans(&arrivals, &rosters, f64::from(seconds) / 60.0)?;
    let experiment = Experiment::new("staffing", plans).label(|plan| plan.name.clone());
    let results = experiment.replications(days).tables_to(&out).run(day)?;
    println!("The share of calls that are answered within {seconds} s, by the hour of the call\n");
    println!("{}\n", results.only(results.metrics().iter().filter(|it| it.starts_with("service"))));
    println!("Every call is in {}", out.join("agents.csv").display());

    let json = out.join("results.json");
    fs::write(&json, results.to_json())?;
    match Command::new("simstep").arg("report").arg(&json).output() {
        Ok(page) if page.status.success() => {
            print!("The page is {}", String::from_utf8_lossy(&page.stdout))
        }
        _ => println!("For the page, run `simstep report` on {}", json.display()),
    }
    Ok(())
}

fn main() -> ExitCode {
    study().map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::FAILURE
    })
}
