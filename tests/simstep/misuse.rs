//! Misuse ends the run, naming the value and the caller's line. So does a stall.

use std::panic::catch_unwind;
use std::pin::pin;
use std::task::{Context, Waker};

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{assert_mentions, failure, simulate, start};

/// Asserts that the code, run at time 2, is a misuse that mentions `$part` and points at this call.
macro_rules! assert_misuse {
    ($part:expr, $code:expr) => {{
        let failure = failure(async move {
            hold(2.0).await;
            let _ = $code;
            hold(1.0).await;
        });
        assert_eq!((failure.kind(), failure.time()), (FailureKind::Misuse, 2.0), "{failure}");
        assert!(failure.message().contains($part), "{failure}");
        let location = failure.location().map(|at| (at.file(), at.line()));
        assert_eq!(location, Some((file!(), line!())), "{failure}");
    }};
}

#[test]
fn negative_and_nan_delays() {
    for delay in [-1.5, f64::NAN, f64::NEG_INFINITY] {
        let text = &delay.to_string();
        assert_misuse!(text, hold(delay).await);
        assert_misuse!(text, hold(1.0).within(delay).await);
        assert_misuse!(text, async {}.within(delay).await);
        assert_misuse!(text, schedule(delay, || ()));
        assert_misuse!(text, schedule(1.0, || ()).reschedule(delay));
    }
}

#[test]
fn a_negative_delay_too_small_for_the_clock() {
    assert_misuse!("-", hold(-1e-30).await);
}

#[test]
fn times_in_the_past() {
    assert_misuse!("1.5", hold_until(1.5).await);
    assert_misuse!("NaN", hold_until(f64::NAN).await);
}

#[test]
fn amounts_that_a_container_cannot_hold() {
    let (tank, bin) = (|| Container::new("tank", 10.0, 5.0), || Container::new("bin", 10_u64, 5));
    for amount in [10.5, -1.5, f64::NAN, f64::INFINITY] {
        let text = &amount.to_string();
        assert_misuse!(text, tank().put(amount).await);
        assert_misuse!(text, tank().get(amount).await);
        assert_misuse!(text, Container::new("tank", 10.0, amount));
    }
    assert_misuse!("-1.5", tank().try_put(-1.5));
    assert_misuse!("NaN", tank().try_get(f64::NAN));
    assert_misuse!("NaN", Container::new("tank", f64::NAN, 0.0));
    assert_misuse!("11", bin().put(11).await);
    assert_misuse!("11", bin().get(11).await);
    assert_misuse!("11", Container::new("bin", 10_u64, 11));
}

#[test]
fn requests_that_make_no_sense() {
    let desk = || Resource::new("desk", 2);
    assert_misuse!("desk", acquire_all([&desk(); 2]).await);
    assert_misuse!("desk", acquire_all([desk().acquire().preempt()]).await);
    assert_misuse!("shelf", Queue::<u8>::bounded("shelf", 0).get_many(1).await);
    assert_misuse!("no waits", first_of(Vec::<simstep::Process<()>>::new()).await);
}

#[test]
fn bad_parameters_of_a_distribution() {
    assert_misuse!("-3", exponential(-3.0));
    assert_misuse!("NaN", normal(0.0, f64::NAN));
    assert_misuse!("7", uniform(7.0, 1.0));
}

#[test]
fn handles_from_another_simulation() {
    macro_rules! assert_foreign {
        ($it:ident = $new:expr, $code:expr) => {{
            let $it = simulate(async { ($new,) }).0;
            assert_misuse!("another simulation", $code);
        }};
    }
    assert_foreign!(it = Resource::new("it", 1), it.acquire().await);
    assert_foreign!(it = Resource::new("it", 1), it.try_acquire());
    assert_foreign!(it = Resource::new("it", 1), it.set_capacity(2));
    assert_foreign!(it = Resource::new("it", 1), acquire_all([&it]).await);
    assert_foreign!(it = Queue::new("it"), it.put(1).await);
    assert_foreign!(it = Queue::new("it"), it.try_put(1));
    assert_foreign!(it = Queue::new("it"), it.put_or_discard(1));
    assert_foreign!(it = Queue::<u8>::new("it"), it.get().await);
    assert_foreign!(it = Queue::<u8>::new("it"), it.try_get());
    assert_foreign!(it = Queue::<u8>::new("it"), it.reserve().await);
    assert_foreign!(it = PriorityQueue::new("it"), it.put(1).await);
    assert_foreign!(it = Container::new("it", 2_u64, 1), it.get(1).await);
    assert_foreign!(it = Container::new("it", 2_u64, 1), it.try_put(1));
    assert_foreign!(it = Event::<()>::new("it"), it.wait().await);
    assert_foreign!(it = Event::new("it"), it.succeed(1));
    assert_foreign!(it = Barrier::new("it"), it.wait().await);
    assert_foreign!(it = Barrier::new("it"), it.release());
    assert_foreign!(it = Var::new("it", 0), it.set(1));
    assert_foreign!(it = Tally::new("it"), it.record(1.0));
    assert_foreign!(it = spawn(hold(1.0)), it.interrupt(()));
    assert_foreign!(it = spawn(hold(1.0)), it.finished().await);
    assert_foreign!(it = spawn(hold(1.0)), it.await);
    assert_foreign!(it = schedule(1.0, || ()), it.reschedule(1.0));
}

#[test]
fn catching_the_unwind_does_not_hide_a_misuse() {
    assert_misuse!("-3", catch_unwind(|| exponential(-3.0)));
}

#[test]
fn outside_a_simulation_calls_say_so() {
    let calls: [fn(); 5] = [
        || _ = pin!(hold(1.0)).poll(&mut Context::from_waker(Waker::noop())),
        || _ = now(),
        || _ = spawn(async {}),
        || {
            _ = pin!(Resource::new("desk", 1).acquire())
                .poll(&mut Context::from_waker(Waker::noop()))
        },
        || _ = exponential(1.0),
    ];
    for call in calls {
        let panic = catch_unwind(call).unwrap_err();
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap();
        assert!(text.contains("outside") && text.contains("simulation"), "{text}");
    }
}

#[track_caller]
fn assert_stalls<F: Future<Output = ()>>(round: impl Fn() -> F + 'static) {
    let failure = Simulation::new(1).stall_limit(1_000).run(async move {
        hold(2.0).await;
        // Far above the limit, but finite, so that a missed stall fails and does not hang.
        for _ in 0..10_000 {
            round().await;
        }
    });
    let failure = failure.expect_err("the model should stall");
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Stall, 2.0), "{failure}");
}

#[test]
fn endless_steps_at_one_instant_stall() {
    assert_stalls(|| hold(0.0));
    assert_stalls(|| hold(1e-30));
    assert_stalls(end_of_instant);
    assert_stalls(settled);
    assert_stalls(|| spawn(async {}));
    assert_stalls(async || _ = schedule(0.0, || ()).await);
}

#[test]
fn endless_served_waits_in_one_step_stall() {
    assert_stalls(async || drop(Resource::new("desk", 1).acquire().await));
    assert_stalls(async || drop(acquire_all([&Resource::new("desk", 1)]).await));
    assert_stalls(async || Queue::new("line").put(1).await);
    assert_stalls(async || drop(Queue::<u8>::new("line").reserve().await));
    assert_stalls(async || Container::new("tank", 1_u64, 1).get(1).await);
    assert_stalls(|| when(|| true));
    assert_stalls(async || {
        let bell = Event::new("bell");
        bell.succeed(());
        bell.wait().await;
    });
    assert_stalls(async || {
        let child = spawn(async {});
        child.stop();
        child.finished().await;
    });
}

#[test]
fn a_stall_names_the_process_that_spins() {
    let failure = Simulation::new(1).stall_limit(100).run(async {
        start!("spinner", [], async {
            loop {
                hold(0.0).await;
            }
        });
        hold(1.0).await;
    });
    assert_mentions(&failure.unwrap_err(), &["spinner#0", "100", "misuse.rs"]);
}

#[test]
fn the_count_towards_a_stall_starts_again_when_the_clock_moves() {
    let outcome = Simulation::new(1).stall_limit(100).run(async {
        for _ in 0..50 {
            for _ in 0..90 {
                hold(0.0).await;
            }
            hold(1.0).await;
        }
    });
    assert_eq!(outcome.unwrap().end, 50.0);
}

#[test]
fn the_default_stall_limit_is_ten_million() {
    let served = std::rc::Rc::new(std::cell::Cell::new(0));
    let count = served.clone();
    let failure = failure(async move {
        let child = spawn(async {});
        hold(1.0).await;
        for _ in 0..11_000_000 {
            child.finished().await;
            count.set(count.get() + 1);
        }
    });
    // The step in which the waits are served counts too.
    assert_eq!((failure.kind(), served.get() + 1), (FailureKind::Stall, 10_000_000));
}
