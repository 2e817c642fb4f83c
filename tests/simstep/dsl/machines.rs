//! `#[state_machine]`.

use simstep::FailureKind;
use simstep::prelude::*;

/// Each state of the machine called `name`: its path, its time and its entries.
fn states(name: &str) -> Vec<(String, f64, u64)> {
    let report = report();
    report[name]
        .states()
        .iter()
        .map(|state| (state.path.clone(), state.time, state.entries))
        .collect()
}

#[track_caller]
fn assert_states(name: &str, expected: &[(&str, f64, u64)]) {
    let expected: Vec<_> =
        expected.iter().map(|&(path, time, entries)| (path.to_owned(), time, entries)).collect();
    assert_eq!(states(name), expected);
}

#[derive(Default)]
struct SpinCycle {
    turns: u32,
}

#[state_machine]
impl SpinCycle {
    #[state]
    async fn slow(&mut self) -> SpinCycleState {
        hold(2.0).await;
        self.turns += 1;
        Fast { rounds: 2 }
    }

    #[state]
    async fn fast(&mut self, mut rounds: u32) -> SpinCycleState {
        hold(3.0).await;
        self.turns += 10;
        rounds -= 1;
        if rounds > 0 { SpinCycleState::Fast { rounds } } else { Done }
    }
}

#[derive(Default)]
struct Washer {
    id: u32,
    cycle: SpinCycle,
}

#[state_machine(name = "washer {self.id}")]
impl Washer {
    #[state]
    async fn filling(&self) -> WasherState {
        hold(1.0).await;
        Spinning
    }

    #[state]
    async fn spinning(&mut self) -> WasherState {
        let outcome = self.cycle.run(SpinCycleState::Slow).interruptible().await;
        hold(0.5).await;
        if outcome.is_ok() { Done } else { Filling }
    }
}

fn washer() -> ProcessHandle<Washer> {
    spawn(Washer::default().start(WasherState::Filling))
}

/// The times at which a process's state changes, and to what, until it ends.
#[process]
async fn follow(process: ProcessRef) -> Vec<(f64, String)> {
    let mut seen = Vec::new();
    while process.is_alive() {
        let state = process.state();
        seen.push((now(), state.clone().unwrap_or_default()));
        when(|| process.state() != state).await;
    }
    seen
}

#[simstep::test]
async fn data_passes_from_state_to_state_and_the_machine_is_returned() {
    let cycle = spawn(SpinCycle::default().start(SpinCycleState::Slow));
    assert_eq!(cycle.name(), "spin_cycle#0");
    assert_eq!((cycle.await.turns, now()), (21, 8.0));
    assert_states("spin_cycle", &[("slow", 2.0, 1), ("fast", 6.0, 2)]);
    assert_eq!(format!("{:?}", SpinCycleState::Fast { rounds: 2 }), "Fast { rounds: 2 }");
}

#[simstep::test]
async fn a_nested_machine_extends_the_path() {
    let washer = washer();
    let seen = spawn(follow(washer.process())).await;
    let expected =
        [(0.0, "filling"), (1.0, "spinning/slow"), (3.0, "spinning/fast"), (9.0, "spinning")];
    assert_eq!(seen, expected.map(|(time, path)| (time, path.to_owned())));
    assert_eq!((washer.name(), washer.state()), ("washer 0".to_owned(), None));
    assert_states(
        "washer 0",
        &[
            ("filling", 1.0, 1),
            ("spinning", 8.5, 1),
            ("spinning/slow", 2.0, 1),
            ("spinning/fast", 6.0, 2),
        ],
    );
}

#[simstep::test]
async fn is_in_matches_whole_states() {
    let washer = washer();
    when(|| washer.is_in("spinning/fast")).await;
    assert_eq!(now(), 3.0);
    let paths = ["spinning", "fast", "spinning/slow", "spinning/fast/fast"];
    assert_eq!(paths.map(|path| washer.is_in(path)), [true, false, false, false]);
}

#[test]
fn a_misspelt_state_is_a_misuse() {
    for (path, unknown) in [("spin", "spin"), ("Spinning", "Spinning"), ("spinning/fats", "fats")] {
        let failure = crate::support::failure(async move { washer().is_in(path) });
        let complaint = format!("no machine has a state {unknown:?}");
        crate::support::assert_mentions(&failure, &[&complaint, "spinning", file!()]);
    }
}

#[simstep::test]
async fn a_state_that_is_never_entered_has_no_time() {
    washer();
    hold(0.5).await;
    let row = &report()["washer 0"];
    assert_eq!(row.state("spinning").map(|state| (state.time, state.entries)), Some((0.0, 0)));
    assert_eq!((row.share("spinning"), row.share("spining")), (Some(0.0), None));
}

#[simstep::test]
async fn an_interrupt_ends_the_nested_state_and_keeps_its_data() {
    let washer = washer();
    hold(4.0).await;
    washer.interrupt("door opened");
    hold(0.25).await;
    assert_eq!(washer.state().as_deref(), Some("spinning"));
    assert_states(
        "washer 0",
        &[
            ("filling", 1.0, 1),
            ("spinning", 3.25, 1),
            ("spinning/slow", 2.0, 1),
            ("spinning/fast", 1.0, 1),
        ],
    );
    assert_eq!(washer.await.cycle.turns, 22);
}

#[simstep::test]
async fn stopping_a_machine_leaves_the_state_of_whoever_stopped_it() {
    struct Operator(ProcessHandle<Washer>);

    #[state_machine]
    impl Operator {
        #[state]
        async fn watching(&self) -> OperatorState {
            hold(2.0).await;
            self.0.stop();
            assert_eq!((current().state().as_deref(), self.0.state()), (Some("watching"), None));
            hold(5.0).await;
            Done
        }
    }

    Operator(washer()).run(OperatorState::Watching).await;
    assert_eq!(current().state(), None);
    assert_states(
        "washer 0",
        &[
            ("filling", 1.0, 1),
            ("spinning", 1.0, 1),
            ("spinning/slow", 1.0, 1),
            ("spinning/fast", 0.0, 0),
        ],
    );
}

#[simstep::test]
async fn a_reset_forgets_the_time_so_far_and_keeps_the_state() {
    let washer = washer();
    hold(2.5).await;
    reset_stats();
    washer.await;
    assert_states(
        "washer 0",
        &[
            ("filling", 0.0, 0),
            ("spinning", 7.0, 0),
            ("spinning/slow", 0.5, 0),
            ("spinning/fast", 6.0, 2),
        ],
    );
}

#[simstep::test]
async fn machines_of_one_name_add_up() {
    let start = |first| spawn(SpinCycle::default().start(first));
    start(SpinCycleState::Fast { rounds: 1 });
    start(SpinCycleState::Slow);
    hold(4.0).await;
    assert_eq!(report()["spin_cycle"].instances(), 2);
    assert_states("spin_cycle", &[("slow", 2.0, 1), ("fast", 5.0, 2)]);
}

#[simstep::test]
async fn machines_side_by_side_do_not_nest() {
    let (mut long, mut short) = (SpinCycle::default(), Washer::default());
    let me = current();
    let (_, _, state) = all_of!(
        long.run(SpinCycleState::Slow),
        short.run(WasherState::Filling).within(0.5),
        async {
            hold(0.75).await;
            me.state()
        },
    );
    assert_eq!(state.as_deref(), Some("slow"));
    assert_states("washer 0", &[("filling", 0.5, 1), ("spinning", 0.0, 0)]);
}

#[simstep::test]
async fn a_machine_that_a_state_spawns_is_not_nested() {
    struct Laundry;

    #[state_machine]
    impl Laundry {
        #[state]
        async fn open() -> LaundryState {
            spawn(
                #[process]
                async {
                    SpinCycle::default().run(SpinCycleState::Slow).await
                },
            )
            .await;
            Done
        }
    }

    Laundry.run(LaundryState::Open).await;
    assert_states("laundry", &[("open", 8.0, 1)]);
    assert_states("spin_cycle", &[("slow", 2.0, 1), ("fast", 6.0, 2)]);
}

#[simstep::test]
async fn machines_may_be_generic_and_states_may_share_a_name_with_a_type() {
    struct Opaque(u8);
    struct Courier<T, F>(Option<T>, F);

    #[state_machine]
    impl<T: 'static, F: Fn() -> T> Courier<T, F> {
        #[state]
        async fn queue(&self) -> CourierState<T> {
            let depot = Queue::new("depot");
            depot.put(self.1()).await;
            Carrying { parcel: depot.get().await }
        }

        #[state]
        async fn carrying(&mut self, parcel: T) -> CourierState<T> {
            self.0 = Some(parcel);
            Done
        }

        #[cfg(not(test))]
        #[state]
        async fn absent(&self, what: Missing) -> CourierState<T> {}
    }

    let courier = spawn(Courier(None, || Opaque(7)).start(CourierState::Queue)).await;
    assert_eq!(courier.0.unwrap().0, 7);
}

#[test]
fn a_machine_that_never_waits_is_a_stall() {
    struct Spinner;

    #[state_machine]
    impl Spinner {
        #[state]
        async fn turning(&self) -> SpinnerState {
            Turning
        }
    }

    let run = Simulation::new(1).stall_limit(1000).run(Spinner.start(SpinnerState::Turning));
    assert_eq!(run.err().map(|failure| failure.kind()), Some(FailureKind::Stall));
}
