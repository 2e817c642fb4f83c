//! Amounts that are put and got.

use simstep::prelude::*;

use crate::support::{history, note, simulate, start};

/// Puts a positive amount or gets a negative one, at `arrival`.
fn transfer(tank: &Container<f64>, amount: f64, arrival: f64) {
    start!("transfer", [tank], async move {
        hold(arrival).await;
        if amount > 0.0 {
            tank.put(amount).await
        } else {
            tank.get(-amount).await
        }
        note(amount);
    });
}

#[test]
fn a_large_get_holds_up_a_small_one() {
    let notes = history(async {
        let tank = Container::new("tank", 10.0, 2.0);
        transfer(&tank, -5.0, 0.0);
        transfer(&tank, -1.0, 1.0);
        transfer(&tank, 2.0, 3.0);
        transfer(&tank, 2.0, 4.0);
        hold(2.0).await;
        assert!(!tank.try_get(1.0));
    });
    assert_eq!(notes, ["3 2", "4 2", "4 -5", "4 -1"]);
}

#[test]
fn a_large_put_holds_up_a_small_one_until_it_leaves() {
    let notes = history(async {
        let tank = Container::new("tank", 10.0, 8.0);
        transfer(&tank, 1.0, 1.0);
        assert_eq!(tank.put(5.0).within(3.0).await, None);
        end_of_instant().await;
        assert_eq!(tank.level(), 9.0);
    });
    assert_eq!(notes, ["3 1"]);
}

#[test]
fn puts_and_gets_unblock_each_other_in_one_instant() {
    let notes = history(async {
        let tank = Container::new("tank", 10.0, 5.0);
        for amount in [7.0, 10.0, -10.0, -9.0] {
            transfer(&tank, amount, 0.0);
        }
        hold(1.0).await;
        tank.get(2.0).priority(-1).await;
    });
    assert_eq!(notes, ["1 7", "1 -10", "1 10", "1 -9"]);
}

#[test]
fn an_amount_that_is_set_aside_cannot_be_taken_by_another() {
    let notes = history(async {
        let tank = Container::new("tank", 10.0, 0.0);
        transfer(&tank, -3.0, 0.0);
        hold(1.0).await;
        tank.put(4.0).await;
        assert!(!tank.try_get(2.0) && tank.try_get(1.0));
    });
    assert_eq!(notes, ["1 -3"]);
}

#[test]
fn waits_that_are_undone_leave_no_rounding_behind() {
    simulate(async {
        let tank = Container::new("tank", 1.0, 0.0);
        let getters = [0.1, 0.2, 0.3]
            .map(|amount| start!("getter", [tank], async move { tank.get(amount).await }));
        hold(1.0).await;
        tank.put(1.0).await;
        getters.iter().for_each(|getter| getter.stop());
        assert_eq!(tank.get(1.0).within(1.0).await, Some(()));
        assert_eq!(tank.level(), 0.0);
    });
}

#[test]
fn whole_amounts_are_exact_up_to_the_largest() {
    simulate(async {
        let vault = Container::new("vault", u64::MAX, u64::MAX - 1);
        assert!(!vault.try_put(u64::MAX) && !vault.try_put(2) && vault.try_put(1));
        vault.get(u64::MAX - 1).await;
        assert_eq!(vault.level(), 1);
    });
}
