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
    let [first, third] = [1, 3]
        .map(|h| number(&rows, &format!("T=40 h={h} method=opt statistic=loss_ratio"), "value"));
    let latex = here.read("results/small/table.tex");
    assert!(latex.contains("\\begin{longtable}{lcc}\n\\caption{Mine} \\\\\n\\toprule\nmethod & "));
    assert!(latex.contains(&format!("\nopt & {first:.1} & {third:.1} \\\\*\n")));
    assert!(
        here.read("results/small/report.html")
            .contains(&format!("<tr><th>opt</th><td>{first:.1} <small>("))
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

#[test]
fn every_table_says_when_a_validation_chose() {
    let here = Workspace::small();
    let run = |origins: u32, retune: &str| {
        let rule = format!("{{rule='validation',from=10,to=20,step=5{retune}}}");
        let flags =
            format!("--set method.roll.weights.length={rule} --set forecast.origins={origins}");
        here.run(&format!("run small.toml --reps 8 --force {flags}")).stdout
    };
    assert!(!run(1, "").contains("chose"));
    for (retune, words) in
        [("", "chose once, at the first origin"), (",retune=2", "every 2 origins")]
    {
        assert!(run(5, retune).contains(words));
        for file in ["table.md", "table.tex", "report.html"] {
            assert!(here.read(&format!("results/small/{file}")).contains(words), "{file}");
        }
    }
}

#[test]
fn report_keeps_what_flags_drew() {
    let here = Workspace::small();
    here.run("run small.toml --reps 20 --set title=Mine --set figure=[{name='mine',where={statistic='loss_ratio'}}]");
    here.run("report").says(&["Mine"]);
    assert!(here.path("results/small/mine.svg").exists());
}

#[test]
fn report_keeps_a_table_whose_curves_are_gone() {
    let here = Workspace::new();
    let table = "[[table]]\nwhere = { statistic = 'fixed_loss_ratio' }\nrows = ['at']";
    here.write("small.toml", format!("{SMALL}profile = [1, 2]\n{table}"));
    here.run("run small.toml --reps 20");
    let before = here.read("results/small/table.md");
    assert!(before.contains("| 2 |"));
    std::fs::remove_file(here.path("results/small/curves.csv")).unwrap();
    here.run("report").says(&["curves.csv is not here"]);
    assert_eq!(here.read("results/small/table.md"), before);
}

#[test]
fn a_misspelt_method_is_named() {
    let here = Workspace::new();
    let place = "where = { statistic = 'loss_ratio', method = ['rol', 'opt'] }";
    let claim =
        "text = 'x'\neach = ['T', 'h', 'method']\nvalues = { x = {} }\nquantity = 'x'\nbelow = 99";
    here.write("small.toml", format!("{SMALL}[[table]]\n{place}\n[[claim]]\n{place}\n{claim}"));
    let words = ["no result has the method `rol`", "`roll`"];
    here.run("run small.toml --reps 20").says(&words);
    here.run("verify").says(&words).says(&["1 inconclusive"]);
}

#[test]
fn simulate_replaces_only_its_own_output() {
    let here = Workspace::small();
    here.refuses("simulate small.toml --out small.toml", &["something other"]);
    assert_eq!(here.read("small.toml"), SMALL);
    for rep in [0, 1] {
        here.run(&format!("simulate small.toml --rep {rep} --out paths.csv"));
        assert_eq!(here.rows("paths.csv")[0]["rep"], rep.to_string());
    }
}
