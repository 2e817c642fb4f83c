//! The workloads on simstep, through its public API.

mod calendar;
mod crowded;
mod ordinary;

use std::rc::Rc;

use simstep::prelude::*;

use super::Totals;
use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE, SEED};
use crate::{Answer, Delays, Model, Workload};

pub(super) fn run(workload: Workload) -> Result<Answer, String> {
    run_in(Simulation::new(SEED), workload)
}

fn run_in(simulation: Simulation, workload: Workload) -> Result<Answer, String> {
    let Workload { model, size, holds } = workload;
    let totals = &Rc::new(Totals::default());
    let root = match model {
        Model::Queue => queue(size, totals),
        Model::Customers => customers(size, totals),
        Model::Renege => renege(size, totals),
        Model::Crowd(Delays::Exponential) => crowd(member, size, holds, totals),
        Model::Crowd(Delays::Tied) => crowd(calendar::tied, size, holds, totals),
        Model::Crowd(Delays::Whole) => crowd(calendar::whole, size, holds, totals),
        Model::Crowd(Delays::Mixed) => crowd(calendar::mixed, size, holds, totals),
        Model::Crowd(Delays::Cancelled) => crowd(calendar::cancelled, size, holds, totals),
        Model::Leavers => crowded::leavers(size, totals),
        Model::Ranked => crowded::ranked(size, totals),
        Model::Holders => crowded::holders(size, totals),
        Model::Evictions => crowded::evictions(size, totals),
        Model::Sorting => crowded::sorting(size, totals),
        Model::Ordinary(model) => return ordinary::run(simulation, model, size),
        Model::Traced(it) => return traced(Workload { model: it.untraced(), ..workload }),
        Model::Trivial => return trivial(size, totals),
    };
    let outcome = simulation.run(root).map_err(|failure| failure.to_string())?;
    Ok(Answer { steps: Some(outcome.steps), ..totals.answer() })
}

#[process]
async fn queue(customers: u64, totals: &Rc<Totals>) {
    let line = Queue::new("line");
    spawn(server(&line, totals));
    for _ in 0..customers {
        hold(exponential(1.0 / ARRIVAL_RATE)).await;
        line.put(now()).await;
    }
    settled().await;
}

#[process]
async fn server(line: &Queue<f64>, totals: &Rc<Totals>) {
    loop {
        let arrived = line.get().await;
        hold(exponential(MEAN_SERVICE)).await;
        totals.add(1, now() - arrived);
    }
}

#[process]
async fn customers(count: u64, totals: &Rc<Totals>) {
    let server = Resource::new("server", 1);
    for _ in 0..count {
        hold(exponential(1.0 / ARRIVAL_RATE)).await;
        spawn(customer(&server, totals));
    }
    settled().await;
}

#[process]
async fn customer(server: &Resource, totals: &Rc<Totals>) {
    let arrived = now();
    let _turn = server.acquire().await;
    hold(exponential(MEAN_SERVICE)).await;
    totals.add(1, now() - arrived);
}

#[process]
async fn renege(count: u64, totals: &Rc<Totals>) {
    let server = Resource::new("server", 1);
    for _ in 0..count {
        hold(exponential(1.0 / OVERLOAD_RATE)).await;
        spawn(impatient_customer(&server, totals));
    }
    settled().await;
}

#[process]
async fn impatient_customer(server: &Resource, totals: &Rc<Totals>) {
    let arrived = now();
    let Some(_turn) = server.acquire().within(exponential(MEAN_PATIENCE)).await else {
        return;
    };
    hold(exponential(MEAN_SERVICE)).await;
    totals.add(1, now() - arrived);
}

type Member = fn(u64, &Rc<Totals>) -> Process<()>;

#[process]
async fn crowd(member: Member, processes: u64, holds: u64, totals: &Rc<Totals>) {
    for _ in 0..processes {
        spawn(member(holds, totals));
    }
    settled().await;
}

#[process]
async fn member(holds: u64, totals: &Rc<Totals>) {
    for _ in 0..holds {
        hold(exponential(MEAN_HOLD)).await;
    }
    totals.add(holds, now());
}

fn traced(workload: Workload) -> Result<Answer, String> {
    let folder = tempfile::tempdir().map_err(|error| format!("no folder for a trace: {error}"))?;
    let path = folder.path().join("run.trace");
    let answer = run_in(Simulation::new(SEED).trace(&path), workload)?;
    let bytes = path.metadata().map_err(|error| format!("no trace was written: {error}"))?.len();
    Ok(Answer { bytes_a_step: answer.steps.map(|steps| bytes as f64 / steps as f64), ..answer })
}

fn trivial(runs: u64, totals: &Totals) -> Result<Answer, String> {
    #[process]
    async fn root() {
        hold(MEAN_HOLD).await;
    }

    for seed in 0..runs {
        let outcome = Simulation::new(seed).run(root()).map_err(|failure| failure.to_string())?;
        totals.add(1, outcome.end);
    }
    Ok(totals.answer())
}
