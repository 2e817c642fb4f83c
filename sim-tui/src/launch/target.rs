//! Choosing one target among those of a workspace.

use simstep_core::__cli::launch::{Metadata, Package, Target};

use super::args::ModelArgs;
use super::error::Error;

/// Looks first where cargo would, and then in the whole workspace, so that a printed command
/// works from any of its folders.
pub(super) fn choose<'a>(
    workspace: &'a Metadata,
    args: &ModelArgs,
) -> Result<(&'a Package, &'a Target), Error> {
    let (kind, noun, name) = match (&args.example, &args.test) {
        (Some(name), _) => ("example", "example", Some(name)),
        (_, Some(name)) => ("test", "integration test", Some(name)),
        _ if args.bench.is_some() => ("bench", "benchmark", args.bench.as_ref()),
        _ if args.lib => ("lib", "library", None),
        _ => ("bin", "binary", args.bin.as_ref()),
    };
    let is_asked = |package: &&Package| args.package.as_ref().is_none_or(|p| *p == package.name);
    if let Some(name) = &args.package
        && !workspace.packages.iter().any(|package| is_asked(&package))
    {
        let names = list(workspace.packages.iter().map(|package| package.name.clone()));
        return Err(Error::Choice(format!("there is no package {name:?}; {names}")));
    }
    let all: Vec<_> = (workspace.packages.iter().filter(is_asked))
        .flat_map(|package| package.targets.iter().map(move |target| (package, target)))
        .filter(|(_, target)| target.kind() == kind)
        .collect();

    let mut found = all.clone();
    let is_near = |package: &Package| workspace.workspace_default_members.contains(&package.id);
    match name {
        // A model knows only the name of its crate, in which a hyphen is an underscore.
        Some(name) => {
            found.retain(|(_, target)| target.name.replace('-', "_") == name.replace('-', "_"));
            prefer(&mut found, |(_, target)| target.name == *name);
        }
        None if args.package.is_none() => found.retain(|(package, _)| is_near(package)),
        None => {}
    }
    prefer(&mut found, |(package, _)| is_near(package));
    if name.is_none() {
        prefer(&mut found, |(package, t)| package.default_run.as_ref() == Some(&t.name));
    }

    let option = |(package, target): &(&Package, &Target)| match kind {
        "lib" => format!("-p {} --lib", package.name),
        _ => format!("-p {} --{kind} {}", package.name, target.name),
    };
    Err(Error::Choice(match (&found[..], name) {
        (&[one], _) => return Ok(one),
        ([], Some(name)) => {
            let names = list(all.iter().map(|(_, target)| target.name.clone()));
            format!("there is no {noun} {name:?}; {names}")
        }
        ([], None) => format!(
            "there is no {noun} here; choose a model with --example, --bin, --test or --lib, \
                 or give a command after --"
        ),
        (several, _) => {
            let options: Vec<_> = several.iter().map(option).collect();
            format!("more than one {noun} fits; choose {}", options.join(", or "))
        }
    }))
}

/// Narrows the choice, unless that would leave none.
fn prefer<T>(found: &mut Vec<T>, is_better: impl Fn(&T) -> bool) {
    if found.iter().any(&is_better) {
        found.retain(is_better);
    }
}

pub(super) fn list(names: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 30;
    let names: Vec<_> = names.collect();
    match names.len() {
        0 => "there are none at all".to_owned(),
        1..=SHOWN => format!("choose from {}", names.join(", ")),
        all => format!("choose from {} and {} more", names[..SHOWN].join(", "), all - SHOWN),
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use serde_json::json;

    use super::*;

    #[derive(Parser)]
    struct TestCli {
        #[command(flatten)]
        model: ModelArgs,
    }

    /// Chooses from the folder of `shop`, in a workspace with `depot` and `yard`.
    fn choose(arguments: &str) -> String {
        let package = |name: &str, default_run: Option<&str>, targets: &[(&str, &str)]| {
            let targets: Vec<_> =
                targets.iter().map(|(kind, name)| json!({"kind": [kind], "name": name})).collect();
            json!({"id": name, "name": name, "manifest_path": "", "default_run": default_run, "targets": targets})
        };
        let workspace: Metadata = serde_json::from_value(json!({
            "packages": [
                package("shop", Some("till"), &[("bin", "till"), ("bin", "audit"), ("example", "day"), ("rlib", "shop")]),
                package("depot", None, &[("example", "day"), ("example", "night"), ("test", "rush-hour")]),
                package("yard", None, &[("example", "night"), ("bin", "crane")]),
            ],
            "workspace_default_members": ["shop"],
            "target_directory": "target",
            "workspace_root": "",
        }))
        .unwrap();
        let cli = TestCli::parse_from(["simstep"].into_iter().chain(arguments.split_whitespace()));
        match super::choose(&workspace, &cli.model) {
            Ok((package, target)) => format!("{} {} {}", package.name, target.kind(), target.name),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn the_nearest_target_is_chosen() {
        assert_eq!(choose(""), "shop bin till");
        assert_eq!(choose("--bin audit"), "shop bin audit");
        assert_eq!(choose("--lib"), "shop lib shop");
        assert_eq!(choose("--example day"), "shop example day");
        assert_eq!(choose("--example day -p depot"), "depot example day");
        assert_eq!(choose("-p yard"), "yard bin crane");
        assert_eq!(choose("--test rush_hour"), "depot test rush-hour");
    }

    #[test]
    fn a_bad_choice_lists_the_good_ones() {
        assert_eq!(choose("--bin x"), r#"there is no binary "x"; choose from till, audit, crane"#);
        assert_eq!(choose("-p x"), r#"there is no package "x"; choose from shop, depot, yard"#);
        assert_eq!(
            choose("--example night"),
            "more than one example fits; choose -p depot --example night, or -p yard --example night"
        );
        assert!(choose("-p depot").starts_with("there is no binary here"));
    }
}
