//! Steps that are easy to tell wrongly.

use futures::channel::oneshot;
use simstep::prelude::*;

use crate::models::Recorded;

struct Oven;

#[state_machine]
impl Oven {
    #[state]
    async fn on(&self) -> OvenState {
        Fan.run(FanState::On).await;
        on().await;
        Fan.run(FanState::On).within(0.5).await;
        hold(0.5).await;
        Fan.run(FanState::On).await;
        OvenState::Off
    }

    #[state]
    async fn off(&self) -> OvenState {
        hold(1.0).await;
        OvenState::Done
    }
}

struct Fan;

#[state_machine]
impl Fan {
    #[state]
    async fn on(&self) -> FanState {
        hold(1.0).await;
        FanState::Done
    }
}

#[process]
async fn on() {
    hold(1.0).await;
}

#[process]
async fn bake() {
    Oven.run(OvenState::On).await;
    hold(1.0).await;
}

#[test]
fn the_end_of_a_nested_machine_enters_nothing_whatever_the_names() {
    assert_eq!(
        Recorded::of(bake()).told("kind=state or kind=call or kind=return"),
        [
            "0 enters on",
            "0 enters on/on",
            "1 leaves on/on",
            "1 calls on",
            "2 leaves on",
            "2 enters on/on",
            "2.5 leaves on/on",
            "3 enters on/on",
            "4 enters off",
            "5 leaves off",
        ]
    );
}

#[process]
async fn swim(pool: &Resource) {
    let _lane = pool.acquire().await;
    hold(1.0).await;
}

#[process]
async fn gala() {
    let pool = Resource::new("pool", 2);
    (0..4).for_each(|_| drop(spawn(swim(&pool))));
    hold(1.5).await;
}

#[test]
fn units_that_are_set_aside_count_as_in_use() {
    assert_eq!(
        Recorded::of(gala()).told("time=1 and (kind=release or kind=acquire)"),
        [
            "1 releases pool (1/2)",
            "1 releases pool (1/2)",
            "1 acquires pool (2/2)",
            "1 acquires pool (2/2)"
        ]
    );
}

#[process]
async fn barge_in() {
    let pool = Resource::new("pool", 1);
    let lane = pool.acquire().await;
    spawn(swim(&pool));
    hold(1.0).await;
    drop(lane);
    let _lane = pool.acquire().priority(-1).preempt().await;
    hold(1.0).await;
}

#[test]
fn a_wake_that_is_undone_says_so() {
    assert_eq!(
        Recorded::of(barge_in()).told("time=1 and thing=pool"),
        [
            "1 releases pool (0/1)",
            "1 wakes swim#0",
            "1 takes back what pool had set aside for swim#0",
            "1 acquires pool (1/1)",
        ]
    );
}

#[process]
async fn sip() {
    let tank = Container::new("tank", 1.0, 0.7);
    hold(1.0).await;
    tank.get(0.0).await;
    tank.get(0.1).await;
    hold(0.1).await;
}

#[test]
fn amounts_and_delays_are_the_numbers_that_the_model_gave() {
    assert_eq!(
        Recorded::of(sip()).told("value=0.1 or value=0"),
        ["1 gets 0.10 from tank (0.60/1)", "1 holds until 1.10"]
    );
}

#[process]
async fn guest(gate: &Barrier, lit: &Var<bool>) {
    gate.wait().await;
    when(|| lit.get()).await;
    schedule(1.0, || {}).named("bell").await;
}

#[process]
async fn party() {
    let (gate, lit) = (Barrier::new("gate"), Var::new("lit", false));
    let guest = spawn(guest(&gate, &lit));
    hold(1.0).await;
    gate.release();
    hold(1.0).await;
    lit.set(true);
    guest.await;
}

#[test]
fn a_process_that_was_woken_no_longer_waits() {
    let party = Recorded::of(party());
    let status = |step, id| party.at(step).process(id).unwrap().status;
    assert_eq!(
        [status(2, 1), status(4, 1), status(6, 1), status(7, 0)],
        [
            "is about to wake: gate has signalled",
            "is about to test a condition on lit",
            "is about to wake: bell is over",
            "is about to wake: the process has ended",
        ]
    );
}

#[process]
async fn send(letter: oneshot::Sender<()>) {
    letter.send(()).unwrap();
}

#[process]
async fn post() {
    let (letter, mailbox) = oneshot::channel();
    spawn(send(letter));
    mailbox.await.unwrap();
    spawn(on()).await;
}

#[test]
fn a_finish_is_blamed_for_a_wake_only_if_it_was_awaited() {
    let trace = Recorded::of(post()).trace();
    let cause = |step| trace.why(step, &mut |_| true).unwrap().causes.swap_remove(1).text;
    assert_eq!([2, 5].map(cause), ["wakes post", "finishes, which wakes post"]);
}

#[process]
async fn alarm(sleeper: ProcessRef) {
    hold(1.0).await;
    sleeper.interrupt("morning");
}

#[process]
async fn night() {
    spawn(alarm(current()));
    _ = hold(8.0).interruptible().await;
}

#[test]
fn an_interrupt_names_a_sender_that_has_ended() {
    let told = Recorded::of(night()).told("kind=interrupted and target=alarm");
    assert_eq!(told, ["1 is interrupted by alarm#0: morning"]);
}

#[test]
fn a_wait_for_one_of_several_teams_names_them_all() {
    let run = Recorded::of(Process::new("main", async {
        let (seniors, juniors) = (Resource::new("seniors", 1), Resource::new("juniors", 0));
        acquire_all([&seniors, &juniors]).or([seniors.acquire().units(2)]).within(1.0).await;
    }));
    let told = run.told("kind=wait");
    assert!(told[0].contains("waits for seniors and juniors, or 2 units of seniors"), "{told:?}");
}
