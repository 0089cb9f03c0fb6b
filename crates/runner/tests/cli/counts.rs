//! The tables of counts in the README and the manual, held to what `verify` gives on `results/`.

use crate::workspace::{Output, Workspace, in_repository};
use serde_json::Value;
use std::collections::BTreeSet;

const COARSE: &[&str] = &["star", "absent_star", "bound", "extreme_share"];

/// One stored result's counts.
struct Counted {
    /// Its name up to a paper's year, or all of it.
    paper: String,
    on_data: bool,
    counts: Value,
}

fn stored() -> Vec<Counted> {
    let here = Workspace::new();
    let output = Output::of(here.command("verify --strict --json").arg(in_repository("results")));
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    let all: Value = serde_json::from_str(&output.stdout).unwrap();
    let counted = |result: &Value| {
        let folder = std::path::Path::new(result["result"].as_str().unwrap());
        let words: Vec<_> = folder.file_name().unwrap().to_str().unwrap().split('-').collect();
        let year = words.iter().position(|word| word.parse::<u32>().is_ok_and(|year| year > 1900));
        let manifest: Value =
            serde_json::from_slice(&std::fs::read(folder.join("manifest.json")).unwrap()).unwrap();
        Counted {
            paper: year.map_or(&words[..], |year| &words[..=year]).join("-"),
            on_data: manifest["experiment"].get("data").is_some(),
            counts: result["counts"].clone(),
        }
    };
    all["results"].as_array().unwrap().iter().map(counted).collect()
}

/// The end of a table's row, or nothing if there is nothing to count.
fn row<'a>(
    results: impl Iterator<Item = &'a Counted> + Clone,
    subjects: &[&str],
) -> Option<String> {
    let sum = |pointer: &str| -> u64 {
        let groups =
            results.clone().flat_map(|own| subjects.iter().map(|subject| &own.counts[subject]));
        groups.map(|group| group.pointer(pointer).unwrap().as_u64().unwrap()).sum()
    };
    let agreeing = |convention| sum(&format!("/reproduced_by_convention/{convention}"));
    assert_eq!(agreeing("not stated"), 0, "a built-in has {subjects:?} with no `convention`");
    let (differing, other) = (sum("/differs"), sum("/not_comparable"));
    let counts =
        [agreeing("as written"), agreeing("inferred"), agreeing("look-ahead"), differing, other];
    let cell = |count: u64| match count {
        0 => " |".into(),
        1..1000 => format!(" {count} |"),
        _ => format!(" {},{:03} |", count / 1000, count % 1000),
    };
    (counts != [0; 5]).then(|| counts.map(cell).concat())
}

/// Requires the page's one table of counts to have these rows and no others.
#[track_caller]
fn assert_table(page: &str, rows: &[String]) {
    let text = std::fs::read_to_string(in_repository(page)).unwrap();
    let table = text.lines().skip_while(|line| !line.contains("| reproduced as written |")).skip(2);
    let found: Vec<_> = table.take_while(|line| line.starts_with('|')).collect();
    assert!(found == rows, "the table in {page} should have these rows:\n{}\n", rows.join("\n"));
}

#[test]
fn the_stored_results_verify_strictly_and_the_docs_give_their_counts() {
    let all = stored();
    // Each kind of row: its heading, its subjects, and whether it is of results on data.
    let kinds: [(_, &[_], _); 4] = [
        ("simulated numbers", &["number"], Some(false)),
        ("numbers from data", &["number"], Some(true)),
        ("stars, bounds, and shares of 0 or 100%", COARSE, None),
        ("claims in words", &["claim"], None),
    ];
    let rows = |paper: Option<&String>| {
        let of_kind = |&(heading, subjects, on_data): &(&str, &[&str], Option<bool>)| {
            let results = all.iter().filter(|own| {
                on_data.is_none_or(|wanted| wanted == own.on_data)
                    && paper.is_none_or(|paper| own.paper == *paper)
            });
            Some(format!("| {heading} |{}", row(results, subjects)?))
        };
        kinds.iter().filter_map(of_kind).collect::<Vec<_>>()
    };
    let papers: BTreeSet<_> = all.iter().map(|own| &own.paper).collect();
    let by_paper = papers.into_iter().flat_map(|paper| {
        let first = move |index| if index == 0 { format!("| `{paper}` ") } else { "| ".into() };
        rows(Some(paper)).into_iter().enumerate().map(move |(index, row)| first(index) + &row)
    });
    assert_table("docs/replication.md", &by_paper.collect::<Vec<_>>());
    assert_table("README.md", &rows(None));

    let own = |verdict: &str| {
        all.iter().map(|own| own.counts["own_claim"][verdict].as_u64().unwrap()).sum::<u64>()
    };
    let sentence = format!("Of those, {} hold and {} fail.", own("reproduced"), own("differs"));
    let page = std::fs::read_to_string(in_repository("docs/replication.md")).unwrap();
    assert!(
        page.contains(&sentence),
        "docs/replication.md should say of our own claims: {sentence}"
    );
}
