//! Whole screens. After a deliberate change, review and accept them with `cargo insta review`.

use insta::assert_snapshot;

use super::comparing::two_shops;
use super::models::{dinner, quiet_shop, record, shop};
use super::session::Session;
use crate::demo;
use crate::replay::Trace;

#[test]
fn small_screens() {
    let trace = quiet_shop();
    for (name, step, keys) in [
        ("events", 7, ""),
        ("process", 6, "3kk"),
        ("thing", 6, "4"),
        ("calendar", 6, "6"),
        ("why", 8, "wk"),
        ("chart", 6, "vj"),
        ("lanes", 6, "V"),
        ("mistake", 6, "btill.wating > 1{Enter}"),
        ("help", 0, "?"),
    ] {
        assert_snapshot!(name, Session::at(&trace, step).keys(keys).screen());
    }
    assert_snapshot!("tiny", Session::at(&trace, 7).resize(40, 10).screen());
}

#[test]
fn trouble() {
    assert_snapshot!("failure", Session::at(&record(shop(2.5, 1)), 11).screen());
    assert_snapshot!("deadlock", Session::at(&record(dinner()), 4).screen());
    assert_snapshot!("diff", two_shops().resize(120, 30).keys("g9{Enter}").screen());
}

#[test]
fn the_demo_on_large_screens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demo.trace");
    demo::record(&path, demo::SEED).unwrap();
    let mut session = Session::at(&Trace::open(path).unwrap(), 0);
    assert_snapshot!("medium", session.resize(130, 36).keys("/kind=preempt{Enter}").screen());
    assert_snapshot!("large", session.resize(200, 50).keys("w").screen());
}
