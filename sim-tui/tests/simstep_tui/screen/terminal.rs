//! The debugger takes a real terminal, and always gives it back.

use std::process::Command;
use std::time::Duration;

use super::pty::{Pty, simstep};

fn demo() -> Pty {
    let mut pty = Pty::start(simstep(&["demo"]));
    pty.shows("q quit");
    assert!(!pty.is_restored());
    pty
}

fn signal(pty: &Pty, name: &str) {
    let command = format!("kill -{name} {}", pty.process_id());
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

#[test]
fn keys_the_mouse_a_paste_and_a_resize_all_arrive() {
    let mut pty = demo();
    pty.send("\x1b[C\x1b[Clh").shows("step 2/");
    pty.send("g\x1b[200~40\x1b[201~\r").shows("step 40/");
    // The wheel turns up over the events.
    pty.send("\x1b[<64;10;4M").shows("step 39/");
    pty.resize(1, 1).send("h");
    pty.resize(200, 50).shows("step 38/").shows("8 Lanes");
    assert!(pty.send("q").finish().success());
}

#[test]
fn a_key_that_comes_together_with_a_resize_is_not_lost() {
    let mut pty = demo();
    for step in 1..=10 {
        // Stopped, the program finds both waiting when it goes on.
        signal(&pty, "STOP");
        pty.resize(80 + step, 24).send("l");
        signal(&pty, "CONT");
        pty.shows(&format!("step {step}/"));
    }
}

#[test]
fn signals_restore_the_terminal_and_still_end_the_program() {
    for name in ["TERM", "INT", "HUP"] {
        let mut pty = demo();
        signal(&pty, name);
        assert!(pty.finish().signal().is_some(), "{name}");
    }
}

#[test]
fn a_suspended_debugger_gives_the_terminal_back_and_takes_it_again() {
    let mut pty = demo();
    pty.send("l\x1a").until("the terminal to be restored", Pty::is_restored);
    // A signal to continue is lost if it comes before the stop.
    while !pty.within(Duration::from_millis(100), |pty| !pty.is_restored()) {
        signal(&pty, "CONT");
    }
    pty.shows("step 1/").send("l").shows("step 2/");
    assert!(pty.send("\x03").finish().success());
}

#[test]
fn no_color_is_honoured() {
    let is_coloured = |pty: &Pty| {
        let mut cells = (0..24).flat_map(|y| (0..80).filter_map(move |x| pty.screen().cell(y, x)));
        cells.any(|cell| cell.fgcolor() != vt100::Color::Default)
    };
    assert!(is_coloured(&demo()));
    let mut command = simstep(&["demo"]);
    command.env("NO_COLOR", "1");
    assert!(!is_coloured(Pty::start(command).shows("q quit")));
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_debugger_never_wakes() {
    let mut pty = demo();
    pty.send(" ").shows("step 2/").send(" ");
    let process = pty.process_id();
    let work = || {
        ["status", "stat"]
            .map(|file| std::fs::read_to_string(format!("/proc/{process}/{file}")).unwrap())
    };
    // These files count context switches and processor time, so any timer or spin changes them.
    let is_asleep = (0..50).any(|_| {
        let before = work();
        !pty.listen(Duration::from_millis(1100)) && work() == before
    });
    assert!(is_asleep);
}
