//! `first_of!`.

use simstep::prelude::*;

#[simstep::test]
async fn of_those_ready_the_first_written_is_the_only_one_to_take_effect() {
    let queues = ["a", "b", "c"].map(Queue::new);
    queues[1].put(1).await;
    queues[2].put(2).await;
    let taken = first_of! {
        item = queues[0].get() => ('a', item),
        item = queues[1].get() => ('b', item),
        item = queues[2].get() => ('c', item),
    };
    assert_eq!((taken, queues.each_ref().map(Queue::len)), (('b', 1), [0, 0, 1]));
}

#[simstep::test]
async fn each_arm_can_win() {
    for winner in 0..4 {
        let delay = |arm| if arm == winner { 1.0 } else { 2.0 };
        let won = first_of! {
            () = hold(delay(0)) => 0,
            _ = hold(delay(1)) => { 1 }
            (Ok(number) | Err(number)) = async { hold(delay(2)).await; Ok::<u8, u8>(2) } => number,
            () = hold(delay(3)) => 3
        };
        assert_eq!((won, now()), (winner, f64::from(winner + 1)));
    }
    assert_eq!(first_of! { only = async { 7 } => only }, 7);
}

#[simstep::test]
async fn the_losers_are_dropped_before_the_body_runs() {
    let till = Resource::new("till", 1);
    let _turn = till.acquire().await;
    let mut visited = Vec::new();
    first_of! {
        _ = till.acquire() => unreachable!(),
        () = async { visited.push("loser"); hold(2.0).await } => unreachable!(),
        () = hold(1.0) => visited.push(if till.waiting() == 0 { "gone" } else { "waiting" }),
    }
    assert_eq!(visited, ["loser", "gone"]);

    let users = std::rc::Rc::new(1.0);
    first_of! { () = hold(*users.share()) => assert_eq!(std::rc::Rc::strong_count(&users), 1) }
}

#[simstep::test]
async fn a_grant_lasts_for_its_arm() {
    let till = Resource::new("till", 1);
    first_of! {
        _ = till.acquire() => assert_eq!(till.in_use(), 1),
        () = hold(1.0) => unreachable!(),
    }
    assert_eq!(till.in_use(), 0);
}

#[simstep::test]
async fn a_body_can_wait_continue_break_and_return() {
    // A plain function, since the macro needs no attribute around it.
    async fn sum(texts: &Queue<&'static str>) -> Result<u32, std::num::ParseIntError> {
        let mut sum = 0;
        loop {
            sum += first_of! {
                text = texts.get() => match text {
                    "skip" => continue,
                    "stop" => return Ok(0),
                    _ => {
                        hold(1.0).await;
                        text.parse::<u32>()?
                    }
                }
                () = hold(5.0) => break,
            };
        }
        Ok(sum)
    }

    let texts = Queue::new("texts");
    for text in ["1", "stop", "x", "2", "skip", "3"] {
        texts.put(text).await;
    }
    assert_eq!(sum(&texts).await, Ok(0));
    assert!(sum(&texts).await.is_err());
    assert_eq!((sum(&texts).await, now()), (Ok(5), 9.0));
}
