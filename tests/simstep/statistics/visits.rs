//! The tables of one run.

use serde::Serialize;
use simstep::Table;
use simstep::prelude::*;

fn table(name: &str, model: impl Future<Output = ()> + 'static) -> String {
    let folder = tempfile::tempdir().unwrap();
    Simulation::new(1).tables_to(folder.path()).run(model).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn each_request_is_a_row_however_it_ends() {
    let model = async {
        let desk = Resource::new("desk", 1).keep_visits();
        spawn(Process::new("long", desk.acquire().priority(1).work(4.0)));
        hold(1.0).await;
        spawn(Process::new("hasty", desk.acquire().within(0.5)));
        let stopped = spawn(Process::new("stopped", desk.acquire()));
        assert!(desk.try_acquire().is_none());
        hold(1.0).await;
        stopped.stop();
        hold(0.0).await;
        desk.acquire().preempt().work(1.0).await;
        hold(1.0).await;
        spawn(Process::new("last", desk.acquire().work(9.0)));
        spawn(Process::new("late", desk.acquire()));
        hold(2.0).await;
    };
    let expected = "process,arrival,start,end,outcome,resumed
main,1.0,,1.0,refused,false
hasty#0,1.0,,1.5,gave_up,false
stopped#0,1.0,,2.0,gave_up,false
long#0,0.0,0.0,2.0,preempted,false
main,2.0,2.0,3.0,done,false
long#0,2.0,3.0,5.0,done,true
last#0,4.0,5.0,,in_service,false
late#0,4.0,,,waiting,false
";
    assert_eq!(table("desk.csv", model), expected);
}

#[test]
fn each_item_is_a_row_even_of_a_queue_that_is_dropped() {
    let model = async {
        let belt = Queue::bounded("../belt", 2).keep_visits();
        for item in 0..3 {
            belt.put_or_discard(item);
        }
        hold(2.0).await;
        belt.get().await;
    };
    let rows =
        "main,0.0,0.0,0.0,discarded,false\nmain,0.0,2.0,2.0,got,false\nmain,0.0,,,waiting,false\n";
    assert_eq!(table("_.._belt.csv", model).split_once('\n').unwrap().1, rows);
}

#[derive(Serialize)]
struct Note {
    text: &'static str,
    size: Option<f64>,
}

#[test]
fn text_stays_text_and_numbers_stay_numbers() {
    let model = async {
        let notes = Table::new("notes");
        notes.push(Note { text: "=1+1", size: Some(-1e-30) });
        notes.push(&Note { text: "a \"b\";\nc\x1b", size: None });
        notes.push(Note { text: "", size: Some(f64::NEG_INFINITY) });
    };
    let text = table("notes.csv", model);
    assert!(text.starts_with("text,size\n'=1+1,-1e-30\n\"a \"\"b\"\";\nc\\"), "{text}");
    assert!(text.ends_with("\",\n,-inf\n"), "{text}");
    assert_eq!(
        table("pairs.csv", async { Table::new("pairs").push((1, 2)) }),
        "column_1,column_2\n1,2\n"
    );
}

#[test]
fn a_row_that_does_not_fit_is_a_misuse_with_or_without_a_folder() {
    let failure = |model: fn(Table)| {
        Simulation::new(1).run(async move { model(Table::new("t")) }).unwrap_err()
    };
    let mixed = failure(|table| {
        table.push(Note { text: "", size: None });
        table.push(1);
    });
    assert_eq!(
        mixed.message(),
        "in the table \"t\", its columns are text, size, but this row has column_1"
    );
    let map = failure(|table| table.push(std::collections::BTreeMap::from([(1, 2)])));
    assert!(map.message().contains("a struct of plain values"));
    let unwritable = Simulation::new(1).tables_to("Cargo.toml").run(async {}).unwrap_err();
    assert!(unwritable.message().starts_with("cannot write the tables to Cargo.toml"));
}
