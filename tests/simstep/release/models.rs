//! Textbook models: a job shop, preemptive triage, and a production line in three forms.

use std::rc::Rc;

use simstep::prelude::*;

use super::runs::assert_as_released;

/// How many jobs, patients or parts enter each model.
const ARRIVALS: u64 = 100;

/// For each kind of job, the stations that it visits and its mean time at each.
const ROUTES: [&[(usize, f64)]; 3] = [
    &[(2, 0.50), (0, 0.60), (1, 0.85), (4, 0.50)],
    &[(3, 1.10), (0, 0.80), (2, 0.75)],
    &[(1, 1.20), (4, 0.25), (0, 0.70), (3, 0.90), (2, 1.00)],
];

#[process]
async fn job(kind: usize, stations: &Rc<Vec<Resource>>, flow: &Tally) {
    let arrived = now();
    for &(station, mean) in ROUTES[kind] {
        let _machine = stations[station].acquire().await;
        hold(stream("service").erlang(2, mean / 2.0)).await;
    }
    flow.record(now() - arrived);
}

async fn job_shop(flow: &Tally) {
    let stations = Rc::new([4, 3, 4, 3, 2].map(|c| Resource::new("station", c)).to_vec());
    for _ in 0..ARRIVALS {
        hold(stream("arrivals").exponential(0.25)).await;
        spawn(job(stream("kinds").loaded_dice(&[0.3, 0.5, 0.2]), &stations, flow));
    }
}

#[process(priority = class)]
async fn patient(class: i32, doctor: &Resource, flow: &Tally) {
    let (arrived, mut left) = (now(), exponential(1.0));
    loop {
        let _turn = doctor.acquire().preempt().await;
        let due = now() + left;
        if hold_until(due).interruptible().await.is_ok() {
            return flow.record(now() - arrived);
        }
        left = due - now();
    }
}

async fn triage(flow: &Tally) {
    let doctor = Resource::new("doctor", 1);
    for _ in 0..ARRIVALS {
        hold(exponential(1.25)).await;
        spawn(patient(dice(0, 2) as i32, &doctor, flow));
    }
}

#[process]
async fn station(from: &Queue<f64>, to: &Queue<f64>) {
    loop {
        let part = from.get().await;
        hold(exponential(1.0)).await;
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
        hold(exponential(1.0)).await;
        Blocked { part }
    }
    #[state]
    async fn blocked(&self, part: f64) -> StationState {
        self.1.put(part).await;
        Starved
    }
}

async fn line(flow: &Tally, states: bool, checked: bool) {
    let buffers: Vec<Queue<f64>> = (0..=10).map(|_| Queue::bounded("buffer", 2)).collect();
    for pair in buffers.windows(2) {
        if states {
            spawn(Station(pair[0].clone(), pair[1].clone()).start(StationState::Starved));
        } else {
            spawn(station(&pair[0], &pair[1]));
        }
    }
    if checked {
        let first = buffers[0].clone();
        invariant("room", move || first.len() <= 2);
    }
    spawn(process_block!(with(last = buffers[10], flow), async {
        loop {
            let began = last.get().await;
            flow.record(now() - began);
        }
    }));
    for _ in 0..ARRIVALS {
        buffers[0].put(now()).await;
    }
}

/// Runs `model` until its last arrival has left.
async fn whole(model: impl AsyncFnOnce(&Tally)) {
    let flow = Tally::new("flow");
    model(&flow).await;
    settled().await;
    assert_eq!(flow.count(), ARRIVALS);
}

#[test]
fn the_job_shop_runs_as_released() {
    assert_as_released("job_shop", || whole(job_shop));
}

#[test]
fn triage_runs_as_released() {
    assert_as_released("triage", || whole(triage));
}

#[test]
fn the_line_runs_as_released() {
    for (name, states, checked) in
        [("line", false, false), ("line_states", true, false), ("line_invariant", false, true)]
    {
        assert_as_released(name, || whole(async move |flow| line(flow, states, checked).await));
    }
}
