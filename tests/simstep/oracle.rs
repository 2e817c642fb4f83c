//! Random models give the histories that they give on SimPy. See tests/oracle/README.md.

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

use serde_json::{Value, json};
use simstep::prelude::*;
use simstep::{Preempted, ProcessRef};

enum Thing {
    Resource { resource: Resource, preemptive: bool },
    Queue(Queue<u64>),
    PriorityQueue(PriorityQueue<u64>),
    Container(Container<u64>),
    Barrier(Barrier),
}

impl Thing {
    fn new(spec: &Value) -> Self {
        let kind = spec["kind"].as_str().unwrap();
        match (kind, spec["capacity"].as_u64().map(|capacity| capacity as usize)) {
            ("resource", Some(n)) => Thing::Resource {
                resource: Resource::new(kind, n),
                preemptive: spec["preempt"] == true,
            },
            ("queue" | "store", None) => Thing::Queue(Queue::new(kind)),
            ("queue" | "store", Some(n)) => Thing::Queue(Queue::bounded(kind, n)),
            ("priority_queue", None) => Thing::PriorityQueue(PriorityQueue::new(kind)),
            ("priority_queue", Some(n)) => Thing::PriorityQueue(PriorityQueue::bounded(kind, n)),
            ("container", Some(n)) => {
                Thing::Container(Container::new(kind, n as u64, number(spec, "level")))
            }
            ("barrier", None) => Thing::Barrier(Barrier::new(kind)),
            _ => panic!("unknown thing {spec}"),
        }
    }
}

fn number(object: &Value, field: &str) -> u64 {
    object[field].as_u64().unwrap_or_else(|| panic!("no {field} in {object}"))
}

fn list<'a>(object: &'a Value, field: &str) -> &'a [Value] {
    object[field].as_array().unwrap_or_else(|| panic!("no {field} in {object}"))
}

async fn with_patience<T>(step: &Value, wait: impl Future<Output = T>) -> Option<T> {
    match step["patience"].as_f64() {
        Some(patience) => wait.within(patience).await,
        None => Some(wait.await),
    }
}

struct World {
    things: Vec<Thing>,
    processes: OnceCell<Vec<ProcessRef>>,
    logs: RefCell<Vec<Vec<String>>>,
}

impl World {
    fn log(&self, me: usize, text: &str) {
        self.logs.borrow_mut()[me].push(format!("{} {text}", now()));
    }

    fn thing(&self, step: &Value, field: &str) -> &Thing {
        &self.things[number(step, field) as usize]
    }

    fn target(&self, step: &Value) -> &ProcessRef {
        &self.processes.get().unwrap()[number(step, "target") as usize]
    }

    async fn live(self: Rc<Self>, me: usize, script: Value) {
        for step in script.as_array().unwrap() {
            if let Err(interrupt) = self.perform(me, step).interruptible().await {
                match (interrupt.cause::<usize>(), interrupt.cause::<Preempted>()) {
                    (Some(sender), None) => self.log(me, &format!("interrupted {sender}")),
                    (None, Some(_)) => self.log(me, "preempted"),
                    _ => panic!("unknown cause of {interrupt:?}"),
                }
            }
        }
    }

    async fn perform(&self, me: usize, step: &Value) {
        hold(number(step, "after") as f64).await;
        let op = step["op"].as_str().unwrap();
        self.log(me, op);
        let result = match op {
            "use" => self.occupy(me, step).await.map(|()| "done".into()),
            "interrupt" => {
                Some(if self.target(step).interrupt(me) { "done" } else { "missed" }.into())
            }
            "join" => {
                with_patience(step, self.target(step).finished()).await.map(|()| "done".into())
            }
            _ => with_patience(step, self.operate(op, step)).await,
        };
        self.log(me, result.as_deref().unwrap_or("timeout"));
    }

    async fn occupy(&self, me: usize, step: &Value) -> Option<()> {
        let Thing::Resource { resource, preemptive } = self.thing(step, "on") else {
            panic!("not a resource: {step}");
        };
        let request = resource.acquire().priority(number(step, "priority") as i32);
        let _grant =
            with_patience(step, if *preemptive { request.preempt() } else { request }).await?;
        self.log(me, "acquired");
        for inner in list(step, "inner") {
            Box::pin(self.perform(me, inner)).await;
        }
        hold(number(step, "keep") as f64).await;
        Some(())
    }

    async fn operate(&self, op: &str, step: &Value) -> String {
        let got = |item: u64| format!("got {item}");
        match (op, self.thing(step, "on")) {
            ("get", Thing::Queue(queue)) => return got(queue.get().await),
            ("get", Thing::PriorityQueue(queue)) => return got(queue.get().await),
            ("get_if", Thing::Queue(queue)) => {
                let parity = number(step, "parity");
                return got(queue.get_if(move |item| item % 2 == parity).await);
            }
            ("get_either", Thing::Queue(queue)) => {
                let Thing::Queue(other) = self.thing(step, "or") else {
                    panic!("not a queue: {step}");
                };
                return got(first_of([queue.get(), other.get()]).await.1);
            }
            ("put", Thing::Queue(queue)) => queue.put(number(step, "item")).await,
            ("put", Thing::PriorityQueue(queue)) => queue.put(number(step, "item")).await,
            ("fill", Thing::Container(tank)) => tank.put(number(step, "amount")).await,
            ("drain", Thing::Container(tank)) => tank.get(number(step, "amount")).await,
            ("wait", Thing::Barrier(barrier)) => barrier.wait().await,
            ("release", Thing::Barrier(barrier)) => _ = barrier.release(),
            _ => panic!("unknown step {step}"),
        }
        "done".into()
    }
}

async fn replay(model: Value) -> Value {
    let scripts = list(&model, "processes");
    let world = Rc::new(World {
        things: list(&model, "things").iter().map(Thing::new).collect(),
        processes: OnceCell::new(),
        logs: RefCell::new(vec![Vec::new(); scripts.len()]),
    });
    let start = |(me, script)| spawn(world.clone().live(me, script)).process();
    let processes =
        world.processes.get_or_init(|| scripts.iter().cloned().enumerate().map(start).collect());
    settled().await;
    let alive: Vec<bool> = processes.iter().map(ProcessRef::is_alive).collect();
    json!({ "logs": world.logs.take(), "alive": alive, "end": now() })
}

#[test]
fn histories_equal_simpys() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracle/sample.jsonl");
    let path = std::env::var_os("ORACLE_MODELS").map_or(sample.into(), PathBuf::from);
    let text =
        std::fs::read_to_string(&path).unwrap_or_else(|e| panic!("cannot read {path:?}: {e}"));
    assert!(!text.is_empty(), "{path:?} has no models");
    for line in text.lines() {
        let mut model: Value = serde_json::from_str(line).unwrap();
        let (seed, expected) = (number(&model, "seed"), model["expect"].take());
        let outcome = Simulation::new(seed).run(replay(model));
        let found = outcome.unwrap_or_else(|failure| panic!("model {seed}: {failure}")).value;
        for (me, log) in list(&expected, "logs").iter().enumerate() {
            assert_eq!(&found["logs"][me], log, "model {seed}, process {me}");
        }
        assert_eq!(found["alive"], expected["alive"], "model {seed}");
        assert_eq!(found["end"].as_f64(), expected["end"].as_f64(), "model {seed}");
    }
    println!("{} models agree with SimPy", text.lines().count());
}
