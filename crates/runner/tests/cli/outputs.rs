//! Tables, figures and pages.

use crate::workspace::{SMALL, Workspace, number};

#[test]
fn report_lays_tables_out_anew_without_computing() {
    let here = Workspace::small();
    here.run("run small.toml --reps 50");
    std::fs::remove_dir_all(here.path("results/small/chunks")).unwrap();
    let table = "[[table]]\ntitle = \"Mine\"\nwhere = { statistic = \"loss_ratio\", method = [\"opt\", \"roll\"] }\nrows = [\"method\"]\ncolumns = [\"h\"]\ndigits = 1";
    here.write("small.toml", format!("{SMALL}{table}")).run("report");
    let rows = here.rows("results/small/cells.csv");
    let line = |size: u32, method: &str| {
        let own = |h, column| {
            number(&rows, &format!("T={size} h={h} method={method} statistic=loss_ratio"), column)
        };
        format!(
            "| {method} | {:.1} ({:.1}) | {:.1} ({:.1}) |\n",
            own(1, "value"),
            own(1, "mcse"),
            own(3, "value"),
            own(3, "mcse")
        )
    };
    let panel = |size| {
        format!(
            "\n### T = {size}\n\n| method | h = 1 | h = 3 |\n| :-- | --: | --: |\n{}{}",
            line(size, "opt"),
            line(size, "roll")
        )
    };
    let note = "\nMonte Carlo standard errors in brackets; 50 replications.\n";
    assert_eq!(
        here.read("results/small/table.md"),
        format!("## Mine\n{}{}{note}", panel(40), panel(60))
    );
    here.run("check");
}

#[test]
fn names_stay_text_in_every_output() {
    let here = Workspace::new();
    let name = r"=<script>&|\input{x}_$%";
    here.write(
        "odd.toml",
        SMALL.replace("\"roll\"", &format!("'{name}'")).replace("figure = []", "title = '<b>'"),
    );
    here.run("run odd.toml --reps 20 --set sweep.h=[1]").says(&[name]);
    let file = |name: &str| here.read(&format!("results/small/{name}"));
    assert!(file("cells.csv").contains(&format!(",'{name},")));
    assert!(file("table.md").contains(r"=\<script\>\&\|\\input{x}\_\$%"));
    assert!(file("table.tex").contains(r"=$<$script$>$\&$|$$\backslash$input\{x\}\_\$\%"));
    for page in [file("report.html"), file("loss-ratio.svg"), here.read("results/index.html")] {
        assert!(page.contains("&lt;b&gt;") && !page.contains("<script") && !page.contains("<b>"));
    }
    assert!(
        std::fs::read(here.path("results/small/loss-ratio.png")).unwrap().starts_with(b"\x89PNG")
    );
    here.run("check");
}

#[test]
fn every_output_that_used_look_ahead_says_so() {
    let here = Workspace::new();
    here.write("small.toml", SMALL.replace("figure = []", ""));
    here.run("run small.toml --reps 20 --set sweep.h=[3] --set forecast.look_ahead=true")
        .says(&["look_ahead"]);
    for file in
        ["cells.csv", "table.md", "table.tex", "loss-ratio.svg", "report.html", "manifest.json"]
    {
        assert!(
            here.read(&format!("results/small/{file}")).replace('\\', "").contains("look_ahead"),
            "{file}"
        );
    }
}
