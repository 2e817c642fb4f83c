//! `#[process]` on functions and methods.

use std::cell::RefCell;
use std::fmt::Display;
use std::num::ParseIntError;
use std::rc::Rc;

use simstep::prelude::*;

#[process]
async fn sleeper(time: f64) -> f64 {
    hold(time).await;
    now()
}

#[simstep::test]
async fn instances_are_numbered() {
    let names = [1.0, 2.0, 3.0].map(|time| spawn(sleeper(time)).name());
    assert_eq!(names, ["sleeper#0", "sleeper#1", "sleeper#2"]);
}

#[simstep::test]
async fn awaiting_in_place_is_a_subroutine_call() {
    #[process]
    async fn who() -> String {
        hold(1.0).await;
        current().name()
    }

    assert_eq!(who().await, "awaiting_in_place_is_a_subroutine_call");
    assert_eq!(spawn(who()).await, "who#0");
}

#[simstep::test]
async fn a_process_can_call_itself() {
    #[process]
    async fn leaves(depth: u32) -> u32 {
        hold(1.0).await;
        if depth == 0 { 1 } else { spawn(leaves(depth - 1)).await + leaves(depth - 1).await }
    }

    assert_eq!((leaves(3).await, now()), (8, 15.0));
}

struct Ship {
    id: u32,
    rank: i32,
}

#[simstep::test]
async fn names_are_formatted_from_parameters_their_fields_and_their_patterns() {
    #[process(name = "{line} {ship.id:03}/{ship.rank} {{{bay}}}")]
    async fn named(line: &str, ship: Ship, (bay, _): (char, u8)) {}

    #[process(name = "door")]
    async fn constant() {}

    assert_eq!(
        spawn(named("Nordic", Ship { id: 7, rank: 2 }, ('b', 0))).name(),
        "Nordic 007/2 {b}"
    );
    assert_eq!([spawn(constant()).name(), spawn(constant()).name()], ["door", "door#1"]);
}

#[simstep::test]
async fn priorities_are_computed_from_parameters_and_their_patterns() {
    #[process(priority = rank)]
    async fn by_pattern(Ship { id, rank }: Ship, order: &Queue<u32>) {
        order.put(id).await;
    }

    #[process(priority = ship.rank - 1)]
    async fn by_field(ship: Ship, order: &Queue<u32>) {
        order.put(ship.id).await;
    }

    let order = Queue::new("order");
    spawn(by_pattern(Ship { id: 1, rank: 3 }, &order));
    spawn(by_field(Ship { id: 2, rank: 3 }, &order));
    spawn(by_pattern(Ship { id: 3, rank: 1 }, &order));
    assert_eq!([order.get().await, order.get().await, order.get().await], [3, 2, 1]);
}

#[simstep::test]
async fn borrowed_parameters_keep_their_types_and_outlive_the_caller() {
    #[process]
    async fn take(
        label: &str,
        queue: &Queue<u32>,
        tills: &[Resource],
        table: &Rc<[u32]>,
    ) -> String {
        let (label, queue, tills, table): (&str, &Queue<u32>, &[Resource], &Rc<[u32]>) =
            (label, queue, tills, table);
        format!("{label} {} {} {}", queue.get().await, tills[0].available(), table[1])
    }

    let queue = Queue::new("queue");
    let taker =
        spawn(take(&String::from("got"), &queue, &[Resource::new("till", 3)], &Rc::from([4, 5])));
    queue.put(9).await;
    assert_eq!(taker.await, "got 9 3 5");
}

#[simstep::test]
async fn generic_functions_need_no_static_bound() {
    #[process]
    async fn relay<T, H: Handle, const N: usize>(
        items: [T; N],
        to: &Queue<T>,
        _also: &H,
        show: impl Fn(&T) -> String,
    ) -> impl Display
    where
        T: Copy,
    {
        for item in items {
            to.put(item).await;
        }
        show(&items[0])
    }

    let queue = Queue::new("queue");
    let first = spawn(relay(['a', 'b'], &queue, &Rc::new(()), char::to_string)).await;
    assert_eq!((first.to_string(), queue.len()), ("a".to_owned(), 2));
}

#[simstep::test]
async fn question_marks_early_returns_and_coercions_work() {
    #[process]
    async fn parse(text: &str) -> Result<Box<dyn Display>, ParseIntError> {
        if text.is_empty() {
            return Ok(Box::new("nothing"));
        }
        hold(1.0).await;
        Ok(Box::new(text.parse::<u8>()?))
    }

    assert_eq!(parse("").await.unwrap().to_string(), "nothing");
    assert_eq!(parse("12").await.unwrap().to_string(), "12");
    assert!(parse("twelve").await.is_err());
}

#[simstep::test]
async fn a_process_may_never_return() {
    #[process]
    async fn clock(ticks: &Var<u32>) -> ! {
        loop {
            hold(1.0).await;
            ticks.update(|ticks| *ticks += 1);
        }
    }

    let ticks = Var::new("ticks", 0);
    assert_eq!(clock(&ticks).within(3.5).await, None);
    assert_eq!(ticks.get(), 3);
}

#[simstep::test]
async fn conditions_apply_to_functions_and_parameters() {
    #[process]
    #[cfg(not(test))]
    async fn chosen() {}

    /// The only one.
    #[process]
    #[cfg(test)]
    async fn chosen(#[cfg(not(test))] absent: &Resource, #[cfg(test)] mut present: u32) -> u32 {
        present += 1;
        present
    }

    assert_eq!(chosen(1).await, 2);
}

/// Notes when it is dropped.
struct Witness(char, Rc<RefCell<Vec<(char, f64)>>>);

impl Drop for Witness {
    fn drop(&mut self) {
        self.1.borrow_mut().push((self.0, now()));
    }
}

#[simstep::test]
async fn unused_parameters_live_until_the_process_ends() {
    #[process]
    async fn keep(_: Witness, _unused: Witness, (time, _): (f64, Witness), part: (f64, Witness)) {
        hold(time + part.0).await;
    }

    let drops = Rc::default();
    let witness = |name| Witness(name, Rc::clone(&drops));
    spawn(keep(witness('a'), witness('b'), (1.0, witness('c')), (2.0, witness('d')))).await;
    drops.borrow_mut().sort_by_key(|&(name, _)| name);
    assert_eq!(*drops.borrow(), [('a', 3.0), ('b', 3.0), ('c', 3.0), ('d', 3.0)]);
}

#[derive(Debug, Handle)]
struct Depot<T> {
    id: u32,
    shelf: Queue<T>,
}

impl<T: std::fmt::Debug> Depot<T> {
    #[process(name = "depot {self.id}")]
    async fn by_reference(&self) -> String {
        let item = self.shelf.get().await;
        assert_eq!(format!("{self:?}"), format!("{:?}", Self::share(self)));
        format!("{} {item:?}", self.id)
    }

    #[process]
    async fn by_value(mut self) -> Self {
        self.id += 1;
        self
    }

    #[process]
    async fn by_rc(self: &Rc<Self>) -> usize {
        Rc::strong_count(self)
    }

    #[process]
    async fn open(id: u32) -> u32 {
        id
    }
}

trait Agent {
    fn live(&self) -> Process<u32>;
}

impl Agent for Depot<char> {
    #[process]
    async fn live(&self) -> u32 {
        self.id
    }
}

#[simstep::test]
async fn methods_are_processes_with_any_receiver() {
    let depot = Depot { id: Depot::<char>::open(4).await, shelf: Queue::new("shelf") };
    let taker = spawn(depot.by_reference());
    depot.shelf.put('x').await;
    assert_eq!((taker.name(), taker.await), ("depot 4".to_owned(), "4 'x'".to_owned()));

    let depot = Rc::new(spawn(depot.by_value()).await);
    assert_eq!(spawn(depot.by_rc()).await, 2);
    let agent: &dyn Agent = &*depot;
    assert_eq!(spawn(agent.live()).await, 5);
}

#[simstep::test]
async fn a_macro_can_define_a_process() {
    macro_rules! user_of {
        ($name:ident, $parameter:ident: $ty:ty) => {
            #[process]
            async fn $name($parameter: $ty) -> usize {
                $parameter.available()
            }
        };
    }
    user_of!(count, till: &Resource);

    assert_eq!(spawn(count(&Resource::new("till", 2))).await, 2);
}

#[simstep::test]
#[deny(unused_attributes)]
async fn a_process_may_have_its_own_inline_attribute() {
    #[process]
    #[inline(never)]
    async fn nap() -> f64 {
        hold(2.0).await;
        now()
    }

    assert_eq!(spawn(nap()).await, 2.0);
}
