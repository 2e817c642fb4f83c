use ratatui::style::Color;
use simstep::prelude::*;

use super::models::{crowd, quiet_shop, record};
use super::session::Session;
use crate::ui::input::keys::SECTIONS;
use crate::ui::widgets::Theme;

fn at(step: u64) -> Session {
    Session::at(&quiet_shop(), step)
}

/// The code on the line that the source pane points at.
fn pointed_at(session: &Session) -> String {
    let screen = session.screen();
    let mut source = screen.lines().skip_while(|line| !line.contains("Source"));
    let line = source.find(|line| line.starts_with('▶')).expect("a line is pointed at");
    line.trim_start_matches(|c: char| !c.is_alphabetic()).to_owned()
}

#[test]
fn the_source_follows_the_selected_process_and_its_stack() {
    let mut session = at(6);
    assert!(pointed_at(&session).starts_with("let Some(_turn)"));
    assert_eq!(pointed_at(session.keys("3kk").shows("minutes = 3.0")), "hold(minutes).await;");
    assert_eq!(pointed_at(session.keys("K").shows("id = 0")), "pay(3.0).await;");
    assert_eq!(pointed_at(session.keys("J")), "hold(minutes).await;");
    session.keys("G").shows("customer#0 is not alive at this step");
    session.keys("{Esc}h").shows("Source ─ customer#1");
}

#[test]
fn what_a_step_changed_is_marked() {
    at(7).shows("*sold 1 (was 0)").keys("l").shows("  sold 1").lacks("(was");
}

/// Has four pens until 4, one until 8 1/12, and four again until 16.
#[process(name = "hoard")]
async fn hoard() {
    let (pens, ink) = (Resource::new("pens", 4), Resource::new("ink", 1));
    let _kept = (pens.acquire().await, ink.acquire().await);
    let more = pens.acquire().units(3).await;
    hold(4.0).await;
    drop(more);
    hold(4.0 + 1.0 / 12.0).await;
    let _more = pens.acquire().units(3).await;
    hold_until(16.0).await;
}

#[test]
fn a_process_says_how_many_units_it_has() {
    let session = &mut Session::at(&record(hoard()), 0);
    session.resize(200, 50).shows("holds until 4 · has 4 of pens and ink");
}

#[test]
fn the_strip_plots_the_mean_of_each_stretch_from_zero_to_the_greatest_value() {
    // Its 64 columns cover 16 units of time. The cursor hides the first.
    let strip =
        format!(" pens          ┃{}{}▆{}\n", "█".repeat(15), "▂".repeat(16), "█".repeat(31));
    Session::at(&record(hoard()), 0).shows(&strip);
}

#[test]
fn a_line_lists_its_waiters_in_order() {
    let mut session = at(6);
    session.keys("4").shows("held by customer#0 · since 0");
    assert!(session.locate("1. customer#1").1 < session.locate("2. customer#2").1);
}

#[test]
fn the_calendar_is_in_order_and_leads_to_its_times() {
    let mut session = at(6);
    session.keys("6");
    let rows = ["3 customer#0", "3.50 customer#1", "4.50 customer#2", "10 shop"];
    assert!(rows.map(|row| session.locate(row).1).is_sorted());
    assert_eq!(session.visits(["jj{Enter}"]), [9]);
}

#[test]
fn the_plots_zoom_around_the_cursor() {
    let mut session = at(9);
    let mut window = |keys| session.keys(keys).app.panes.chart.plot().unwrap().axis.times.clone();
    assert_eq!(
        ["v", "+", "+", "G", "-", "0"].map(&mut window),
        [0.0..10.0, 2.0..7.0, 3.25..5.75, 7.5..10.0, 5.0..10.0, 0.0..10.0]
    );
}

#[test]
fn the_chart_offers_levels_and_lines() {
    at(6)
        .keys("v")
        .shows("till = 1")
        .keys("j")
        .shows("till.waiting = 2")
        .keys("j")
        .shows("sold = 0");
}

#[test]
fn a_long_step_and_a_long_list_can_be_read_to_their_ends() {
    let mut session = Session::at(&record(crowd(300)), 0);
    session.shows("↓ scrolls").shows("of 301").lacks("spawns pay#299");
    while !session.screen().contains("spawns pay#299") {
        assert_eq!(session.visits(["{PgDn}"]), [0]);
    }
    session.keys("3z").keys(&"{PgDn}".repeat(16)).shows("▶*pay#299");
}

#[test]
fn steps_that_are_close_together_get_more_decimals() {
    let brief = simstep::Process::new("brief", async { simstep::hold(0.0025).await });
    Session::at(&record(brief), 0).shows("until 0.0025").keys("6").shows("0.0025 brief");
    Session::at(&record(crowd(300)), 301).shows("t = 1\n");
    at(9).shows("t = 4.50\n");
}

#[test]
fn the_help_lists_every_key_on_a_small_screen() {
    let mut session = at(0);
    let mut pages = session.keys("?").screen();
    for _ in 0..3 {
        pages += &session.keys("{PgDn}").screen();
    }
    for binding in SECTIONS.iter().flat_map(|section| section.bindings) {
        let is_listed = |row: &str| {
            row.trim_start().starts_with(&binding.label()) && row.ends_with(binding.help)
        };
        assert!(pages.lines().any(is_listed), "{binding:?}");
    }
    assert!(!session.keys("q").lacks("Keys").app.has_quit);
}

#[test]
fn the_manual_lists_every_key() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/debugger.md"));
    let manual = manual.unwrap();
    for binding in SECTIONS.iter().flat_map(|section| section.bindings) {
        let keys: Vec<_> = binding.keys.iter().map(|(key, _)| format!("`{key}`")).collect();
        let row = format!("| {} | {} |", keys.join(" "), binding.help);
        assert!(manual.contains(&row), "docs/debugger.md lacks this row:\n{row}");
    }
}

#[test]
fn no_colour_changes_no_text() {
    let mut session = at(7);
    let is_coloured =
        |session: &Session| session.buffer.content.iter().any(|cell| cell.fg != Color::Reset);
    let coloured = session.resize(200, 50).keys("w").screen();
    assert!(is_coloured(&session));
    assert!(session.buffer.content.iter().all(|cell| cell.bg == Color::Reset));
    session.theme = Theme::Monochrome;
    assert_eq!(session.draw().screen(), coloured);
    assert!(!is_coloured(&session));
}
