//! The model's own values, in a build that does not capture its variables.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use serde_json::json;
use simstep::prelude::*;

use crate::models::Recorded;

struct Hidden(Cell<u32>);

impl fmt::Debug for Hidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.get().fmt(f)
    }
}

async fn pause() {
    hold(1.0).await;
}

#[process]
async fn clerk(fixed: u32, mut count: u32, shared: Rc<RefCell<u32>>, hidden: Rc<Hidden>) {
    for round in [1, 1, 2] {
        (count, *shared.borrow_mut()) = (count + fixed, hidden.0.replace(count));
        watch!(round);
        pause().await;
    }
}

fn clerks() -> Recorded {
    Recorded::of(clerk(1, 0, Rc::default(), Rc::new(Hidden(Cell::new(0)))))
}

#[test]
fn an_argument_that_can_change_is_not_shown_as_current() {
    let frame = clerks().at(1).process(0).unwrap().stack.remove(0);
    assert_eq!(
        Vec::from_iter(frame.arguments.iter().map(|it| it.stale)),
        [false, true, true, true]
    );
}

#[test]
fn a_watch_has_changed_only_if_its_value_has() {
    let clerks = clerks();
    let changed =
        [0, 1, 2].map(|step| clerks.at(step).process(0).unwrap().stack[0].watches[0].changed);
    assert_eq!(changed, [true, false, true]);
}

#[test]
fn a_wait_in_a_plain_async_fn_is_shown_there() {
    let helper = clerks().at(1).process(0).unwrap().stack.remove(0).helper.unwrap();
    let line = include_str!("values.rs").lines().nth(helper.location.line as usize - 1);
    assert_eq!((&*helper.name, line.unwrap().trim()), ("pause", "hold(1.0).await;"));
}

#[test]
fn a_long_var_tells_what_changed_and_a_huge_one_is_not_walked_each_time() {
    let walks = Rc::new(Cell::new(0));
    struct Huge(Rc<Cell<u32>>);
    impl fmt::Debug for Huge {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.update(|walks| walks + 1);
            f.debug_list().entries(0..10_000).finish()
        }
    }
    let huge = Huge(walks.clone());
    let trace = Recorded::of(Process::new("main", async {
        let (seats, huge) = (Var::new("seats", vec![0; 1000]), Var::new("huge", huge));
        seats.update(|seats| seats[900] = 7);
        (0..1000).for_each(|_| huge.update(|_| ()));
    }));
    assert_eq!(
        trace.told("kind=set and thing=seats and seats[900] = 7"),
        ["0 sets seats[900]: 0 → 7"]
    );
    assert!(walks.get() <= 12, "{walks:?}");
}

#[test]
fn runs_that_differ_only_in_showing_their_items_are_the_same() {
    let model = |shows, second| {
        Recorded::of(Process::new("main", async move {
            let queue = Queue::new("parts");
            queue.put(1).await;
            let queue = if shows { queue.show_items() } else { queue };
            queue.put(second).await;
        }))
    };
    let shown = model(true, 2);
    let diff = |other: &Recorded| {
        shown.run(&["diff", "--json", "run.trace", other.path.to_str().unwrap()]).json()
    };
    assert_eq!(diff(&model(false, 2))["same"], true);
    let other = diff(&model(true, 3));
    assert_eq!([&other["same"], &other["behaviour"]], [&json!(false), &json!(null)]);
}
