//! The files and commands that the manual's pages spell out, and the files that `new` writes.

use crate::workspace::{Workspace, in_repository, number};
use std::fs;

/// The fenced blocks of a text: each one's language and contents.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Saves the files of one section of the recipes, and gives its commands.
fn follow(heading: &str) -> Workspace {
    let page = fs::read_to_string(in_repository("docs/recipes.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let (here, data) = (Workspace::new(), "examples/made-up-variance.csv");
    fs::create_dir(here.path("examples")).unwrap();
    fs::copy(in_repository(data), here.path(data)).unwrap();
    for (language, text) in blocks(section) {
        if language != "sh" {
            here.write(text.lines().next().unwrap().strip_prefix("# ").unwrap(), text);
            continue;
        }
        for line in text.lines() {
            let (command, status) = line.split_once(" # exits with status ").unwrap_or((line, "0"));
            here.exits(status.parse().unwrap(), command.strip_prefix("runner ").unwrap());
        }
    }
    here
}

#[test]
fn each_page_on_methods_leads_with_an_experiment_that_runs() {
    let pages = "methods simulations local-estimates models weights losses postprocessing \
                 processes linex varying-coefficients simulated-tests";
    let (here, data) = (Workspace::new(), "made-up-variance.csv");
    fs::copy(in_repository(&format!("examples/{data}")), here.path(data)).unwrap();
    for name in pages.split(' ') {
        let page = fs::read_to_string(in_repository(&format!("docs/{name}.md"))).unwrap();
        let whole = |(_, (_, text)): &(usize, (&str, &str))| text.contains("\nstudy = ");
        let files: Vec<_> = blocks(&page).enumerate().filter(whole).collect();
        assert_eq!(files.first().map(|file| file.0), Some(0), "{name}");
        for (_, (_, text)) in files {
            here.write("page.toml", text).run("run page.toml --reps 8 --set figure=[]");
        }
    }
}

#[test]
fn clark_west_is_more_powerful() {
    let rows = follow("The size and power").rows("mine/power/cells.csv");
    let rate = |place: &str| number(&rows, &format!("method=regression {place}"), "value");
    assert!(rate("slope=0 statistic=cw_reject") < 0.065);
    assert!(
        rate("slope=0.15 statistic=cw_reject") > rate("slope=0.15 statistic=dm_less_reject") + 0.2
    );
}

#[test]
fn a_window_costs_without_a_break_and_pays_after_one() {
    let rows = follow("A break").rows("mine/break/cells.csv");
    let ratio = |jump, column| {
        number(&rows, &format!("jump={jump} method=last_20 statistic=loss_ratio"), column)
    };
    assert!((ratio(0, "value") - 1.05 / 1.01).abs() < 4.0 * ratio(0, "mcse"));
    assert!(ratio(2, "value") < 0.7);
}

#[test]
fn the_unit_root_gives_the_dickey_fuller_value() {
    let rows = follow("A unit root").rows("mine/root/cells.csv");
    let quantile = |column| number(&rows, "T=200 rho=1 statistic=b1_t_q0.05", column);
    assert!((quantile("value") + 2.876).abs() < 4.0 * quantile("mcse"));
}

#[test]
fn the_horse_race_has_a_confidence_set() {
    let rows = follow("A horse race").rows("mine/race/cells.csv");
    let inside = |method| number(&rows, &format!("method={method} statistic=in_mcs"), "value");
    assert_eq!(["no_change", "har"].map(inside), [0.0, 1.0]);
}

#[test]
fn the_referee_finds_the_wrong_value() {
    let rows = follow("Refereeing").rows("mine/referee/verdicts.csv");
    let verdicts: Vec<_> = rows.iter().map(|row| row["verdict"].as_str()).collect();
    assert_eq!(verdicts, ["reproduced", "reproduced", "differs"]);
}

#[test]
#[ignore = "needs Python with NumPy"]
fn own_code_runs_and_is_submitted() {
    let rows = follow("Your own code").rows("trial/cluster/cells.csv");
    assert!(number(&rows, "length=10 method=median statistic=loss_ratio", "value") > 1.0);
}

#[test]
fn the_readmes_experiment_prints_the_readmes_table() {
    let readme = fs::read_to_string(in_repository("README.md")).unwrap();
    let block = |wanted| blocks(&readme).find(|(language, _)| *language == wanted).unwrap().1;
    let here = Workspace::new();
    let printed = here.write("mine.toml", block("toml")).run("run mine.toml").stdout;
    assert!(printed.contains(block("text")), "{printed}");
}

#[test]
fn a_new_file_runs_as_it_is_and_replaces_nothing() {
    let here = Workspace::new();
    for kind in ["simulation", "estimation", "backtest"] {
        let name = format!("my\"{kind}");
        here.run(&format!("new in/{name}.toml --kind {kind}")).says(&["runner run"]);
        assert!(!here.run(&format!("run in/{name}.toml")).stderr.contains("warning"), "{kind}");
        assert!(here.rows(&format!("results/{name}/cells.csv")).len() > 8);
    }
    here.write("own.py", "mine").refuses("new own --kind python", &["own.py", "exists"]);
    assert!(here.read("own.py") == "mine" && !here.path("own.toml").exists());
    here.refuses("new .hidden", &["a name fit for a file"]);
}

#[test]
fn every_link_of_the_manual_leads_somewhere() {
    let folders =
        ["", "docs", "docs/replication"].map(|own| fs::read_dir(in_repository(own)).unwrap());
    let pages = folders.into_iter().flatten().map(|file| file.unwrap().path());
    let anchor = |line: &str| {
        let kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
        let heading = line.trim_start_matches('#').trim().to_lowercase();
        heading.chars().filter(kept).collect::<String>().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for page in pages.filter(|path| path.extension().is_some_and(|own| own == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has = |text: String| {
                text.lines().any(|own| own.starts_with('#') && anchor(own) == heading)
            };
            if !target.exists() || !heading.is_empty() && !fs::read_to_string(target).is_ok_and(has)
            {
                broken.push(format!("{:?}: {link}", page.file_name().unwrap()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
