//! What Barro says of itself: manual pages, completions and the benchmark's keys.

use std::process::Command;

use crate::support::{Outcome, Sandbox};

#[test]
fn each_command_in_the_help_has_a_manual_page_and_is_completed_by_bash() {
    let sandbox = Sandbox::new();
    let help = sandbox.run(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = Vec::from_iter(
        listed
            .map_while(|line| line.split_whitespace().next())
            .filter(|name| *name != "help"),
    );
    assert!(commands.contains(&"convert"), "{help}");

    sandbox.run(&["manual", "man"]).assert_success();
    sandbox.write("barro.bash", sandbox.run(&["completions", "bash"]).stdout);
    let ask = "source barro.bash; COMP_WORDS=(barro ''); COMP_CWORD=1; _barro barro '' barro; echo \"${COMPREPLY[@]}\"";
    let offered = Outcome::of(
        Command::new("bash")
            .args(["-c", ask])
            .current_dir(sandbox.path("")),
    );
    for name in commands {
        let page = sandbox.read(&format!("man/barro-{name}.1"));
        assert!(page.contains(".SH SYNOPSIS"), "{name}");
        assert!(
            offered.stdout.split_whitespace().any(|word| word == name),
            "{name}: {}",
            offered.stdout
        );
    }
}

#[test]
fn a_named_workload_runs_alone_and_an_unknown_one_is_a_usage_error() {
    let sandbox = Sandbox::new();
    let figures = sandbox.run(&["bench", "--json", "memory"]).json();
    let keys = Vec::from_iter(figures.as_object().unwrap().keys());
    assert_eq!(keys, ["clay_mb_1024"]);
    // A sample of two bytes on each side of the surface is the least that could hold the ball.
    let least_mb = 4.0 * std::f64::consts::PI * 1024.0 * 1024.0 / 1e6;
    assert!(figures["clay_mb_1024"].as_f64().unwrap() > least_mb);
    assert_eq!(sandbox.run(&["bench", "meshes"]).status, Some(2));
}
