//! `#[derive(Handle)]` and the built-in handles.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use simstep::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shift {
    Night,
}

#[derive(Clone, Handle)]
struct Counter(Var<u32>);

#[derive(Handle)]
enum Source<H: Handle> {
    Closed,
    One(H),
    Many { all: Vec<H> },
}

#[derive(Handle)]
struct Plant {
    name: String,
    shift: Shift,
    rates: Vec<f64>,
    made: Counter,
    by_line: BTreeMap<u8, Counter>,
    by_name: HashMap<String, (Counter, Option<Counter>)>,
    sources: [Source<Counter>; 3],
}

#[simstep::test]
async fn a_derived_handle_shares_its_handles_and_copies_its_data() {
    let counter = Counter(Var::new("count", 0));
    let plant = Plant {
        name: "north".to_owned(),
        shift: Shift::Night,
        rates: vec![0.5],
        made: counter.share(),
        by_line: [(1, counter.share())].into(),
        by_name: [("a".to_owned(), (counter.share(), Some(counter.share())))].into(),
        sources: [
            Source::Closed,
            Source::One(counter.share()),
            Source::Many { all: vec![counter.share()] },
        ],
    }
    .share();
    assert_eq!(
        (&plant.name[..], plant.shift, &plant.rates[..]),
        ("north", Shift::Night, &[0.5][..])
    );

    let (first, Some(second)) = &plant.by_name["a"] else { panic!("the option was lost") };
    let [Source::Closed, Source::One(one), Source::Many { all }] = &plant.sources else {
        panic!("the variants were changed")
    };
    for shared in [&plant.made, &plant.by_line[&1], first, second, one, &all[0]] {
        shared.0.update(|count| *count += 1);
    }
    assert_eq!(counter.0.get(), 6);
}

#[simstep::test]
async fn every_primitive_can_be_lent() {
    struct Opaque;

    #[derive(Handle)]
    struct All {
        resource: Resource,
        queues: (Queue<Opaque>, PriorityQueue<u8>),
        levels: (Container<u64>, Container<f64>),
        signals: (Event<u8>, Barrier, Var<u8>),
        figures: (Tally, Gauge),
        others: (ProcessRef, Scheduled, Stream, Rc<u8>),
    }

    #[process]
    async fn touch(all: &All) -> f64 {
        all.resource.set_capacity(2);
        all.queues.0.put(Opaque).await;
        all.levels.0.put(3).await;
        all.signals.2.set(4);
        all.figures.0.record(5.0);
        all.others.1.cancel();
        all.others.2.uniform(0.0, 1.0)
    }

    let all = All {
        resource: Resource::new("resource", 1),
        queues: (Queue::new("queue"), PriorityQueue::new("ranked")),
        levels: (Container::new("units", 9, 0), Container::new("litres", 9.0, 0.0)),
        signals: (Event::new("event"), Barrier::new("barrier"), Var::new("var", 0)),
        figures: (Tally::new("tally"), Gauge::new("gauge", 0.0)),
        others: (current(), schedule(1.0, || {}), stream("stream"), Rc::new(0)),
    };
    let drawn = spawn(touch(&all)).await;
    assert_eq!((all.resource.available(), all.queues.0.len(), all.levels.0.level()), (2, 1, 3));
    assert_eq!((all.signals.2.get(), all.figures.0.mean()), (4, Some(5.0)));
    assert!(!all.others.1.is_pending());
    assert_ne!(all.others.2.uniform(0.0, 1.0), drawn, "the stream was copied, not shared");
}
