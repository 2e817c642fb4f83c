use std::rc::Rc;

use super::models::{office, record};
use super::session::Session;

/// The 16 hours take four columns each.
fn a_day() -> Session {
    Session::at(&record(office(Rc::new(|| ()), 1)), 0)
}

#[test]
fn a_value_that_is_no_number_is_drawn_as_a_band_of_states() {
    let mut session = a_day();
    let band = format!("Day{}Night{}", "━".repeat(13), "━".repeat(26));
    session.shows(&format!(" shift         ┃ight{}{band}!", "━".repeat(11)));
    session.keys("v").shows("shift = Night").shows(&format!("│Night{}{band}", "━".repeat(11)));
    session.shows(&format!(" Day          ││{}{}\n", " ".repeat(15), "█".repeat(16)));
    session.shows(&format!(" Break        ││{}░\n", " ".repeat(31)));
}

#[test]
fn a_chart_shows_the_capacity_and_what_exceeds_it() {
    let mut session = a_day();
    session.keys("vj").shows("desks = 1/1").shows(&format!("3 ┤│{}····", " ".repeat(15)));
    session.shows("█▒▒▒▒");
}

#[test]
fn the_panes_say_what_a_trace_does_not_know() {
    let mut session = a_day();
    session.shows("└ *days = 1\n").keys("4jj").shows("1 with no text").shows("show_items()");
}
