//! One table, written in random mixtures of all known layouts.

use jiff::{Span, civil::DateTime};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::archives::{gzip, zip};
use super::reading::{Settings, noted, offers, options};
use super::workbooks::{sheet, workbook};

/// A step, the pattern of the clean result's dates, and ways to write them. `|` splits columns,
/// whose headings stand before `>`. `%q` is the quarter, and `spell` explains the other additions.
#[rustfmt::skip]
const CALENDARS: [(&str, &str, &[&str]); 6] = [
    ("P1Y", "%Y", &["%Y", "%Y-12-31", "01/01/%Y", "31-Dec-%y"]),
    ("P3M", "%Y-Q%q", &[
        "%YQ%q", "%Y:0%q", "%Y:%q", "%Y%q", "%Y.%q", "Q%q %Y", "%qQ%y", "decimal", "%m/%d/%Y",
        "YEAR|QUARTER>%Y|%q", "Year|Period>%Y|Q0%q",
    ]),
    ("P1M", "%Y-%m", &[
        "%Y-%m", "%Y%m", "%YM%m", "%b %Y", "%b-%y", "%Y:%m", "shiller", "decimal", "%d/%m/%y", "%d.%m.%Y",
        "%m/%d/%Y", "serial", "year|month>%Y|%-m", "Year|Period>%Y|M%m", "Monat|Jahr>%B|%Y",
    ]),
    ("P7D", "%G-W%V", &["%G-W%V", "%GW%V", "%G%V", "year|week>%G|%V"]),
    ("P1D", "%Y-%m-%d", &[
        "%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%A, %B %-d, %Y", "%Y-%m-%dT16:00:00-05:00",
        "serial", "unix", "year|month|day>%Y|%-m|%-d",
    ]),
    ("PT6H", "%Y-%m-%d %H:%M:%S", &[
        "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %-I:%M %p", "serial",
        "date|hour>%Y-%m-%d|%-H", "Date|Time>%d.%m.%Y|%H:%M",
    ]),
];

fn spell(time: DateTime, form: &str) -> String {
    let seconds = time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_secs();
    match form {
        "unix" => seconds.to_string(),
        "serial" => (seconds as f64 / 86_400.0 + 25_569.0).to_string(),
        "shiller" => time.strftime("%Y.%m").to_string().trim_end_matches('0').into(),
        "decimal" => format!("{:.3}", f64::from(time.year()) + f64::from(time.month() - 1) / 12.0),
        _ => time.strftime(&form.replace("%q", &((time.month() + 2) / 3).to_string())).to_string(),
    }
}

/// A number of hundredths in some publisher's way.
fn amount(hundredths: i64, (mark, thousands): (&str, &str), around: &str) -> String {
    let (whole, fraction) = (hundredths.abs() / 100, hundredths.abs() % 100);
    let mut digits = match whole {
        ..1000 => whole.to_string(),
        _ => format!("{}{thousands}{:03}", whole / 1000, whole % 1000),
    };
    if fraction > 0 {
        digits += &format!("{mark}{fraction:02}");
    }
    let (positive, negative) = around.split_once('|').unwrap();
    if hundredths < 0 { negative } else { positive }.replace('#', &digits)
}

/// A header and rows, and the clean result for their column `x`.
fn cells(rng: &mut ChaCha8Rng) -> (Vec<Vec<String>>, String) {
    let (step, clean, forms) = *CALENDARS.choose(rng).unwrap();
    let form = *forms.choose(rng).unwrap();
    let heading = *["date", "DATE", "period", "when", "ds", ""].choose(rng).unwrap();
    let (heading, form) = form.split_once('>').unwrap_or((heading, form));
    let (year, month) = (rng.random_range(1955..1995), 1 + 3 * rng.random_range(0..4));
    let mut time =
        DateTime::new(year + if form == "unix" { 25 } else { 0 }, month, 1, 0, 0, 0, 0).unwrap();
    let marks = *[(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")].choose(rng).unwrap();
    let arounds = ["#|-#", "#|-#", "$#|-$#", "# €|-# €", "#%|-#%", "#|(#)", "# p|-#"];
    let (around, unit) = (*arounds.choose(rng).unwrap(), *[1, 100].choose(rng).unwrap());
    let [has_counter, is_panel, dates_last] = [0.3, 0.25, 0.2].map(|share| rng.random_bool(share));
    // A last field without a heading that only counts may be the rest of a number, and is refused.
    let dates_last = dates_last && !(heading.is_empty() && ["serial", "%G%V"].contains(&form));

    let row = |id: &str, dates: &str, x: String| {
        let mut cells: Vec<String> = dates.split('|').map(String::from).collect();
        cells.insert(if dates_last { 0 } else { cells.len() }, x);
        cells.extend(is_panel.then(|| id.into()));
        cells
    };
    let (mut rows, mut expected) = (Vec::new(), Vec::new());
    for _ in 0..rng.random_range(14..30) {
        let hundredths = rng.random_range(-90_000..500_000) / unit * unit;
        let is_missing = !rows.is_empty() && rng.random_bool(0.05);
        let x = if is_missing { "NA".into() } else { amount(hundredths, marks, around) };
        let value = if is_missing { f64::NAN } else { hundredths as f64 / 100.0 };
        expected.push(format!("{}={value}", spell(time, clean)));
        rows.push(row("north", &spell(time, form), x));
        rows.extend(is_panel.then(|| row("south", &spell(time, form), amount(700, marks, around))));
        time = time.checked_add(step.parse::<Span>().unwrap()).unwrap();
    }
    if rng.random_bool(0.4) {
        rows.reverse();
    }
    if is_panel {
        let by_series = rng.random_bool(0.5);
        match by_series {
            true => rows.sort_by_key(|cells| cells.last().cloned()),
            false => {
                rows.chunks_mut(2).for_each(|pair| pair.sort_by_key(|cells| cells.last().cloned()))
            }
        }
    }
    rows.insert(0, row("unique_id", heading, "x".into()));
    for (number, cells) in rows.iter_mut().enumerate().filter(|_| has_counter) {
        cells.insert(0, if number == 0 { "Unnamed: 0".into() } else { number.to_string() });
    }
    (rows, expected.join(" "))
}

/// The rows as a file, and as text for a failure's message.
fn file(rng: &mut ChaCha8Rng, mut rows: Vec<Vec<String>>) -> (Vec<u8>, String) {
    let (header, last) = (rows[0].clone(), rows[1].clone());
    let is_sheet = rng.random_bool(0.15);
    let has_row_names = !is_sheet && header[0] == "Unnamed: 0" && rng.random_bool(0.5);
    if has_row_names {
        rows[0].remove(0);
    } else {
        match rng.random_range(0..5) {
            0 => rows.splice(0..0, [vec!["Made up".into()], vec![]]).for_each(drop),
            1 => rows.extend([vec![], vec!["Source: nobody".into()]]),
            2 => rows.extend([vec![], vec!["Another table".into()], header, last]),
            _ => {}
        }
    }
    // In a sheet, `1.234` is a number and no way to write a thousand.
    let has_thousands = |cell: &String| cell.rsplit_once('.').is_some_and(|own| own.1.len() == 3);
    if is_sheet && !rows.iter().flatten().any(has_thousands) {
        let lines: Vec<String> = rows.iter().map(|cells| cells.join("|")).collect();
        let xml = sheet(&lines.iter().map(String::as_str).collect::<Vec<_>>());
        return (workbook(&[&xml]), lines.join("\n"));
    }
    let delimiter = *[",", ";", "\t", "|", " "].choose(rng).unwrap();
    let quotes_all = has_row_names || rng.random_bool(0.2);
    let field = |cell: &String| match quotes_all || cell.is_empty() || cell.contains(delimiter) {
        true => format!("\"{cell}\""),
        false => cell.clone(),
    };
    let lines =
        rows.iter().map(|cells| cells.iter().map(field).collect::<Vec<_>>().join(delimiter));
    let text = lines.collect::<Vec<_>>().join(["\n", "\r\n", "\r"].choose(rng).unwrap());
    let bytes: Vec<u8> = match rng.random_range(0..6) {
        0 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        2 => gzip(text.as_bytes()),
        3 => zip(&[("table.csv", text.as_bytes())]),
        _ => text.clone().into(),
    };
    (bytes, text.replace('\r', "\n"))
}

/// Whether the file gives the clean result, or a refusal with advice that leads to it.
fn leads_to(clean: &str, bytes: &[u8], settings: &Settings, trail: &mut String) -> bool {
    match noted(bytes, "x", &options(settings)) {
        Ok((found, notes)) => {
            *trail += &format!("{settings:?}: {found}\n");
            // Days that count up by one under no heading may be row numbers. The values are right.
            let values = clean.split('=').skip(1).filter_map(|pair| pair.split(' ').next());
            let follow = |(next, _): &(Settings, String)| leads_to(clean, bytes, next, trail);
            let count = notes.lines().find(|note| note.contains("a count of the rows"));
            found == clean
                || values.eq(found.split(' '))
                    && count.is_some_and(|note| offers(note, settings).iter().any(follow))
        }
        Err(error) => {
            *trail += &format!("{settings:?}: {error}\n");
            let follow = |(next, _): &(Settings, String)| {
                next.len() > settings.len() && leads_to(clean, bytes, next, trail)
            };
            !error.mend.contains("`aggregate`") && offers(&error.mend, settings).iter().any(follow)
        }
    }
}

#[test]
fn every_mixture_of_layouts_gives_the_clean_result_or_advice_that_leads_to_it() {
    let mut failures = Vec::new();
    for seed in 0..600 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (rows, clean) = cells(rng);
        let (bytes, text) = file(rng, rows);
        let mut trail = String::new();
        if !leads_to(&clean, &bytes, &Vec::new(), &mut trail) {
            failures.push(format!("seed {seed}\n{text:.200}\n{clean:.100}\n{trail:.900}"));
        }
    }
    assert!(failures.is_empty(), "{} fail:\n{:.12000}", failures.len(), failures.join("\n"));
}
