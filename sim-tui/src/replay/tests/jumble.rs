//! A random model that uses every primitive and every way of leaving a wait, at tied times.

use std::cell::RefCell;
use std::rc::Rc;

use simstep::__private::locals::{Probe, Scope, SeeDebug, show};
use simstep::prelude::*;
use simstep::{Discipline, Pool, Roster, ShiftEnd, acquire_any, get_each, spawn_background};
use simstep_core::__cli::trace::Reader;

/// What the model's own handles said of a thing after a step: its name, level and line.
pub type LiveReading = (&'static str, Option<f64>, Option<usize>);

struct World {
    desks: Resource,
    crane: Resource,
    staff: Resource,
    bays: Pool<u64>,
    hatch: Queue<u64>,
    belt: Queue<u64>,
    triage: PriorityQueue<u64>,
    tank: Container<u64>,
    gate: Barrier,
    count: Var<u64>,
    waits: Tally,
    heat: Gauge,
    bell: RefCell<Event<u64>>,
    crew: RefCell<Vec<ProcessRef>>,
    plans: RefCell<Vec<Scheduled>>,
}

/// Runs the model, with a snapshot before every step and a reading after it.
pub fn record(seed: u64) -> (Reader, Vec<Vec<LiveReading>>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("jumble.trace");
    let readings = Rc::new(RefCell::new(Vec::new()));
    let simulation = Simulation::new(seed).log(0).trace(&path).snapshot_every_step();
    if let Err(failure) = simulation.run(jumble(readings.clone())) {
        panic!("{failure}");
    }
    (Reader::from_bytes(std::fs::read(path).unwrap()).unwrap(), readings.take())
}

fn below(limit: u64) -> u64 {
    dice(0, limit as i64 - 1) as u64
}

/// Whole times, so that many things happen at once.
fn a_while() -> f64 {
    below(4) as f64
}

fn urgency() -> i32 {
    below(3) as i32 - 1
}

fn one_of<T: Clone>(all: &RefCell<Vec<T>>) -> Option<T> {
    let all = all.borrow();
    (!all.is_empty()).then(|| all[all.len() - 1 - below(all.len().min(8) as u64) as usize].clone())
}

#[process]
async fn jumble(readings: Rc<RefCell<Vec<Vec<LiveReading>>>>) {
    let world = Rc::new(World {
        desks: Resource::new("desks", 3).discipline(*choose(&[
            Discipline::Fifo,
            Discipline::Lifo,
            Discipline::Random,
        ])),
        crane: Resource::new("crane", 1),
        staff: Resource::rostered(
            "staff",
            Roster::repeating(7.0, &[(0.0, 2), (3.0, 1), (5.0, 0)]),
            *choose(&[ShiftEnd::Finish, ShiftEnd::Handover, ShiftEnd::Preempt]),
        ),
        bays: Pool::new("bays", 0..2),
        hatch: Queue::bounded("hatch", 0),
        belt: Queue::bounded("belt", 2).show_items(),
        triage: PriorityQueue::bounded("triage", 3),
        tank: Container::new("tank", 10, below(2) * 4),
        gate: Barrier::new("gate"),
        count: Var::new("count", 0),
        waits: Tally::new("waits"),
        heat: Gauge::new("heat", 0.0),
        bell: RefCell::new(Event::new("bell")),
        crew: RefCell::default(),
        plans: RefCell::default(),
    });
    let w = world.clone();
    invariant("the test's reading", move || {
        readings.borrow_mut().push(vec![
            ("desks", Some(w.desks.in_use() as f64), Some(w.desks.waiting())),
            ("crane", Some(w.crane.in_use() as f64), Some(w.crane.waiting())),
            ("staff", Some(w.staff.in_use() as f64), Some(w.staff.waiting())),
            ("bays", Some(w.bays.in_use() as f64), Some(w.bays.waiting())),
            ("hatch", Some(w.hatch.len() as f64), None),
            ("belt", Some(w.belt.len() as f64), None),
            ("triage", Some(w.triage.len() as f64), None),
            ("tank", Some(w.tank.level() as f64), None),
            ("count", Some(w.count.get() as f64), None),
            ("waits", w.waits.mean(), None),
            ("heat", Some(w.heat.get()), None),
        ]);
        true
    });
    spawn_background(wear(&world));
    for id in 0..16 {
        spawn(worker(id, &world).priority(urgency()));
        hold(below(3) as f64).await;
    }
    settled().await;
}

#[process]
async fn wear(world: &Rc<World>) {
    loop {
        hold(1.0 + 3.0 * a_while()).await;
        let _broken = world.staff.withdraw(1).preempt().await;
        hold(a_while()).await;
    }
}

#[process]
async fn worker(id: u64, world: &Rc<World>) {
    world.crew.borrow_mut().push(current());
    for round in 0..12 {
        watch!(round);
        let _ = async {
            meddle(id, world);
            match below(6) {
                0 => drop(wait(id, world).within(a_while()).await),
                1 => first_of! { _ = wait(id, world) => {}, _ = wait(id, world) => {} },
                2 => drop(all_of([wait(id, world), wait(id, world)]).within(5.0).await),
                3 => drop(errand(id, world).within(6.0).await),
                _ => drop(wait(id, world).within(8.0).await),
            }
        }
        .interruptible()
        .await;
    }
}

#[process]
async fn errand(id: u64, world: &Rc<World>) {
    let mine = Var::new("mine", id);
    wait(id, world).await;
    mine.set(0);
}

#[process]
async fn wait(id: u64, world: &Rc<World>) {
    let (began, scope) = (now(), Scope::open());
    watch!(began);
    // What a build that captures would add.
    scope.note(0, "began", false, (&&Probe(&began)).seen());
    if id.is_multiple_of(3) {
        scope.doubt(0);
    }
    if id > 8 {
        show(&world.triage);
    }
    match below(32) {
        0 | 1 => {
            let _desks =
                world.desks.acquire().units(1 + below(2) as usize).priority(urgency()).await;
            hold(a_while()).await;
        }
        2 | 3 => {
            let _crane = world.crane.acquire().priority(urgency()).preempt().await;
            hold(1.0 + a_while()).await;
        }
        4 if id.is_multiple_of(2) => {
            let _both = acquire_all([&world.desks, &world.crane]).await;
            hold(a_while()).await;
        }
        4 if id.is_multiple_of(3) => {
            let any = acquire_any([&world.crane, &world.staff]);
            any.priority(urgency()).preempt().work(a_while()).await;
        }
        4 => {
            let both = acquire_all([&world.desks, &world.crane]);
            let _team = both.or([world.desks.acquire().units(2)]).await;
            hold(a_while()).await;
        }
        5 => world.belt.put(id).await,
        6 => drop(world.belt.get().await),
        7 => drop(world.belt.get_if(|item| item % 2 == 0).await),
        8 => {
            let place = world.belt.reserve().await;
            hold(a_while()).await;
            place.put(id);
        }
        9 => drop(world.triage.get().await),
        10 => world.tank.put(1 + below(6)).await,
        11 => world.tank.get(1 + below(6)).await,
        12 => world.gate.wait().await,
        13 => {
            let bell = world.bell.borrow().clone();
            bell.wait().await;
        }
        14 => {
            let wanted = world.count.get() + 1;
            when(|| world.count.get() >= wanted && world.tank.level() > 0).await;
        }
        15 => end_of_instant().await,
        16 => {
            let light = spawn(Light.start(LightState::Red));
            light.await;
        }
        17 | 18 => world.staff.acquire().key(a_while()).work(1.0 + a_while()).await,
        19 => world.crane.acquire().priority(urgency()).preempt().work(2.0).restart().await,
        20 => {
            let (_, _either) = acquire_any([&world.staff, &world.crane]).await;
            hold(a_while()).uninterruptible().await;
        }
        21 => {
            let _break = world.desks.withdraw(1).await;
            hold(a_while()).await;
        }
        22 | 23 => {
            let _bay = world.bays.acquire_if(move |&bay| bay >= id % 2).await;
            hold(1.0 + a_while()).await;
        }
        24 => drop(world.triage.get_many(2).await),
        25 => drop(world.triage.get_batch(3, a_while()).await),
        26 => drop(get_each((&world.belt, &world.triage)).await),
        27 => world.hatch.put(id).await,
        28 => drop(world.hatch.get().await),
        29 => {
            let desks = world.desks.acquire().units(2).await;
            hold(a_while()).await;
            desks.release_units(1);
            let _ = hold(a_while()).interruptible().await;
            let _desk = desks.reacquire().await;
        }
        _ => match one_of(&world.plans) {
            Some(plan) => drop(plan.await),
            None => hold(f64::INFINITY).await,
        },
    }
    world.waits.record(now() - began);
}

struct Light;

#[state_machine]
impl Light {
    #[state]
    async fn red(&mut self) -> LightState {
        hold(a_while()).await;
        LightState::Green
    }

    #[state]
    async fn green(&mut self) -> LightState {
        hold(a_while()).await;
        LightState::Done
    }
}

/// Does something that needs no wait.
fn meddle(id: u64, world: &Rc<World>) {
    let other = one_of(&world.crew);
    let plan = one_of(&world.plans);
    match (below(32), other, plan) {
        (0 | 1, Some(other), _) => drop(other.interrupt("wake up")),
        (2, Some(other), _) if below(2) == 0 => other.stop(),
        (3 | 4, Some(other), _) => other.set_priority(urgency()),
        (5, _, Some(plan)) => drop(plan.cancel()),
        (6, _, Some(plan)) => drop(plan.reschedule(a_while())),
        (7, _, Some(plan)) => drop(plan.reprioritise(urgency())),
        (8..=10, ..) => {
            let count = world.count.clone();
            let plan = schedule(1.0 + a_while(), move || count.set(count.get() + 1));
            world.plans.borrow_mut().push(plan.named("tick").with_subject(id).priority(urgency()));
        }
        (11, ..) => world.desks.set_capacity(2 + below(3) as usize),
        (12, ..) => drop(world.gate.release()),
        (13, ..) => world.bell.replace(Event::new("bell")).succeed(id),
        (14, ..) => drop(world.bell.replace(Event::new("bell")).cancel()),
        (15..=18, ..) => drop(world.triage.put_or_discard(below(9))),
        (19, ..) => drop(world.belt.put_or_discard(id)),
        (20, ..) => drop(world.belt.remove(|item| item % 2 == 1)),
        (21, ..) => world.heat.add(uniform(-1.0, 1.0)),
        (22, ..) => log!("worker {id} was here"),
        (23, ..) if below(3) == 0 => reset_stats(),
        (24, ..) => drop(world.desks.try_acquire()),
        (25, ..) => world.belt.put_after(a_while(), id),
        _ => {}
    }
}
