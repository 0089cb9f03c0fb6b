//! Figures and tables for a paper.

use crate::workspace::Workspace;

/// `close` errs a little less than `naive`, and `far` and `twin` much more.
fn forecasts(presentation: &str) -> Workspace {
    let here = Workspace::new();
    let row = |t: i32| {
        let (e, v) = (f64::from(t * 7 % 11 - 5), f64::from(t * 5 % 13 - 6));
        format!("0,{e},{},{},{}\n", 0.99 * v * 0.85, 3.0 * v, -3.0 * v)
    };
    here.write(
        "f.csv",
        format!("y,naive,close,far,twin\n{}", (0..200).map(row).collect::<String>()),
    );
    let head = "name = 'p'\nstudy = 'compare'\ndata.files = ['f.csv']\n\
        compare = { actual = 'y', methods = ['naive', 'close', 'far', 'twin'], benchmark = 'naive' }\n";
    here.write("p.toml", format!("{head}{presentation}"));
    here
}

#[test]
fn a_table_marks_its_best_and_its_significant_values_and_only_latex_forms_are_latex() {
    let here = forecasts(
        r#"figure = []
        labels = { close = { text = "β", latex = '$\hat\beta$' }, far = '$5 & \x', twin.latex = '$T_2$' }
        [[table]]
        name = "main"
        where = { statistic = "loss_ratio" }
        columns = ["method"]
        best = "greatest"
        stars = "dm_p"
        digits = 1"#,
    );
    here.run("run p.toml").says(&["β", "twin", "***]"]);
    let rows = here.rows("results/p/cells.csv");
    let value = |place| crate::workspace::number(&rows, place, "value");
    assert!(
        value("method=far statistic=dm_p") < 0.01 && value("method=close statistic=dm_p") > 0.1
    );
    let far =
        format!("\\textbf{{{:.1}}}\\rlap{{$^{{***}}$}}", value("method=far statistic=loss_ratio"));
    let tabular = here.read("results/p/tables/main.tex");
    assert!(tabular.contains(&format!(" & 1.0 & 1.0 & {far} & {far} \\\\")), "{tabular}");
    assert!(
        tabular.contains(
            r"{$\hat\beta$} & \multicolumn{1}{c}{\$5 \& $\backslash$x} & \multicolumn{1}{c}{$T_2$}"
        ),
        "{tabular}"
    );
    let code: Vec<_> = tabular.lines().filter(|line| !line.starts_with('%')).collect();
    assert_eq!(
        [code[0], code[code.len() - 1]],
        [&format!("\\begin{{tabular}}{{l{}}}", "c@{\\hspace{2.2em}}".repeat(4)), "\\end{tabular}"]
    );
    assert!(here.read("results/p/table.tex").contains(&far));

    here.write("results/p/tables/main.tex", tabular.replace("1.0", "0.5"));
    here.exits(1, "check").says(&["tables/main.tex"]);
    here.write("results/p/tables/mine.tex", "my own")
        .run("run p.toml --set table.1.name=mine")
        .says(&["tables/mine.tex", "did not write"]);
    assert_eq!(here.read("results/p/tables/mine.tex"), "my own");
}

#[test]
fn standard_errors_go_beside_below_or_nowhere() {
    let here = Workspace::small();
    let body = |errors: &str| {
        let table = format!("table={{where.statistic='loss_ratio',errors='{errors}',stars=1}}");
        here.run(&format!("run small.toml --reps 200 --set {table}"));
        let tabular = here.read("results/small/tables/table-1.tex");
        let lines: Vec<_> =
            tabular.split("\\midrule").last().unwrap().lines().map(String::from).collect();
        let count = |with: &[&str]| {
            lines.iter().filter(|line| with.iter().all(|own| line.contains(own))).count()
        };
        [count(&[" & "]), count(&["("]), count(&["(", "1.000"])]
    };
    assert_eq!(["beside", "below", "none"].map(body), [[4, 4, 4], [8, 4, 0], [4, 0, 0]]);
}

#[test]
fn a_figure_has_the_width_that_is_asked_for_in_every_format() {
    let figure = "[[figure]]\nwhere.statistic = 'mean_loss'\nserif = true\n";
    let here = forecasts(&format!("{figure}width = '12.7cm'\nnote = ''\n{figure}name = 'noted'"));
    here.run("run p.toml");
    let bytes = |name: &str| std::fs::read(here.path(&format!("results/p/{name}"))).unwrap();
    let pdf = String::from_utf8_lossy(&bytes("figure.pdf")).into_owned();
    // Five inches are 360 points, or 1,500 pixels at 11,811 to a metre.
    assert!(
        pdf.contains("/MediaBox [0 0 360 ")
            && pdf.contains("+DejaVuSerif")
            && pdf.contains("/FontFile2")
    );
    assert!(pdf.len() < 30_000 && !pdf.contains("/Image"));
    let png = bytes("figure.png");
    assert_eq!(png[16..20], 1500_u32.to_be_bytes());
    assert!(png.windows(8).any(|own| own[..4] == *b"pHYs" && own[4..] == 11_811_u32.to_be_bytes()));
    assert!(here.read("results/p/noted.svg").contains("rows used"));
    assert!(!here.read("results/p/figure.svg").contains("rows used"));
    here.run("check").says(&["same"]);
    here.refuses("run p.toml --set figure.1.width=6", &["with its unit"]);
}
