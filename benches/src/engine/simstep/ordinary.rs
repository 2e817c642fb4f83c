//! Models as users write them, with tallies, named streams, preemption, state machines and
//! shifts.

use std::rc::Rc;

use simstep::prelude::*;
use simstep::{Roster, ShiftEnd};

use crate::workload::{BUFFER, MEAN_SERVICE, ROUTE_SHARES, ROUTES, STATIONS, TRIAGE_LOAD};
use crate::workload::{FIRING, MEAN_SHAPING};
use crate::{Answer, Line, Ordinary};

pub(super) fn run(simulation: Simulation, model: Ordinary, size: u64) -> Result<Answer, String> {
    let flow = Tally::new("flow");
    let root = with!(flow => async move {
        match model {
            Ordinary::JobShop => jobshop(size, &flow).await,
            Ordinary::Triage => triage(size, &flow).await,
            Ordinary::Line(style) => line(size, &flow, style).await,
            Ordinary::Pottery => pottery(size, &flow).await,
        }
        settled().await
    });
    let outcome = simulation.run(root).map_err(|failure| failure.to_string())?;
    let mean = flow.mean().ok_or("nothing finished")?;
    Ok(Answer { count: flow.count(), mean, steps: Some(outcome.steps), bytes_a_step: None })
}

#[process]
async fn job(kind: usize, stations: &Rc<Vec<Resource>>, flow: &Tally) {
    let arrived = now();
    for &(station, mean) in ROUTES[kind] {
        let _machine = stations[station].acquire().await;
        hold(stream("service").erlang(2, mean / 2.0)).await;
    }
    flow.record(now() - arrived);
}

async fn jobshop(jobs: u64, flow: &Tally) {
    let stations =
        Rc::new([4, 3, 4, 3, 2].map(|machines| Resource::new("station", machines)).to_vec());
    for _ in 0..jobs {
        hold(stream("arrivals").exponential(0.25)).await;
        spawn(job(stream("kinds").loaded_dice(&ROUTE_SHARES), &stations, flow));
    }
}

#[process(priority = class)]
async fn patient(class: i32, doctor: &Resource, flow: &Tally) {
    let (arrived, mut left) = (now(), exponential(MEAN_SERVICE));
    loop {
        let _turn = doctor.acquire().preempt().await;
        let due = now() + left;
        if hold_until(due).interruptible().await.is_ok() {
            return flow.record(now() - arrived);
        }
        left = due - now();
    }
}

async fn triage(patients: u64, flow: &Tally) {
    let doctor = Resource::new("doctor", 1);
    for _ in 0..patients {
        hold(exponential(MEAN_SERVICE / TRIAGE_LOAD)).await;
        spawn(patient(dice(0, 2) as i32, &doctor, flow));
    }
}

#[process]
async fn station(from: &Queue<f64>, to: &Queue<f64>) {
    loop {
        let part = from.get().await;
        hold(exponential(MEAN_SERVICE)).await;
        to.put(part).await;
    }
}

struct Station(Queue<f64>, Queue<f64>);

#[state_machine]
impl Station {
    #[state]
    async fn starved(&self) -> StationState {
        Working { part: self.0.get().await }
    }
    #[state]
    async fn working(&self, part: f64) -> StationState {
        hold(exponential(MEAN_SERVICE)).await;
        Blocked { part }
    }
    #[state]
    async fn blocked(&self, part: f64) -> StationState {
        self.1.put(part).await;
        Starved
    }
}

async fn line(parts: u64, flow: &Tally, style: Line) {
    let buffers: Vec<Queue<f64>> =
        (0..=STATIONS).map(|_| Queue::bounded("buffer", BUFFER)).collect();
    for pair in buffers.windows(2) {
        if style == Line::States {
            spawn(Station(pair[0].clone(), pair[1].clone()).start(StationState::Starved));
        } else {
            spawn(station(&pair[0], &pair[1]));
        }
    }
    if style == Line::Invariant {
        let first = buffers[0].clone();
        invariant("room", move || first.len() <= BUFFER);
    }
    spawn(process_block!(with(last = buffers[STATIONS], flow), async {
        loop {
            let began = last.get().await;
            flow.record(now() - began);
        }
    }));
    for _ in 0..parts {
        buffers[0].put(now()).await;
    }
}

#[process]
async fn order(potters: &Resource, shelf: &Queue<f64>) {
    let arrived = now();
    potters.acquire().work(exponential(MEAN_SHAPING)).await;
    shelf.put(arrived).await;
}

#[process]
async fn kiln(shelf: &Queue<f64>, flow: &Tally) {
    loop {
        let batch = shelf.get_batch(6, 4.0).await;
        hold(FIRING).await;
        batch.into_iter().for_each(|arrived| flow.record(now() - arrived));
    }
}

async fn pottery(orders: u64, flow: &Tally) {
    let roster = Roster::repeating(24.0, &[(0.0, 3), (8.0, 2), (16.0, 1)]);
    let potters = Resource::rostered("potters", roster, ShiftEnd::Preempt);
    let shelf = Queue::new("shelf");
    spawn(kiln(&shelf, flow));
    for _ in 0..orders {
        hold(exponential(1.0)).await;
        spawn(order(&potters, &shelf));
    }
}
