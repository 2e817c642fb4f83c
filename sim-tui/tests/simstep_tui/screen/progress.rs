//! Hunts and experiments show a bar on a terminal, and take it away when they end.

use portable_pty::CommandBuilder;

use super::pty::{Pty, WORKSPACE};

fn example(arguments: &[&str], variables: &[(&str, &str)]) -> Pty {
    let mut command = CommandBuilder::new(env!("CARGO"));
    command.args(["run", "--quiet", "--example"]);
    command.args(arguments);
    command.cwd(WORKSPACE);
    command.env("TERM", "xterm-256color");
    variables.iter().for_each(|(name, value)| command.env(name, value));
    Pty::start(command)
}

#[test]
fn an_experiment_counts_its_trials_on_one_line_of_any_width() {
    let mut pty = example(&["sweep", "1000000000000"], &[]);
    pty.shows("M/M/1 with 1000000000000 custome… ░").shows("░ 0/100 trials");
    pty.resize(24, 24).shows("M/M/… ░░░░░ 0/100 trials\n");
    assert_eq!(pty.text().trim_end().lines().last(), Some("M/M/… ░░░░░ 0/100 trials"));
}

#[test]
fn a_hunt_counts_its_seeds() {
    example(&["bank"], &[("SIMSTEP_SEEDS", "1000000000")])
        .shows("simstep ░")
        .shows("/1000000000 seeds, ");
}

#[test]
fn the_bar_is_gone_when_the_work_is_done() {
    let mut pty = example(&["bank"], &[("SIMSTEP_SEEDS", "20")]);
    pty.shows("simstep: no failure; tried 20 seeds\n");
    assert!(!pty.text().contains(['█', '░']), "{}", pty.text());
}
