//! From records to panels of series.

use super::calendar;
use super::model::{Figure, Panel, Point, Series};
use super::scale::Scale;
use super::spec::{FigureSpec, PlotSpec};
use crate::select::Selection;
use crate::{Labels, Record, Results};
use std::collections::HashMap;

/// Past this many panels or series a figure is cut short, and says so.
const MOST_PANELS: usize = 24;
const MOST_SERIES: usize = 16;
/// The least width in inches that a panel can be read at.
const NARROWEST: f64 = 1.5;

/// One plot's records and the keys that place them.
struct Plot<'a> {
    spec: &'a PlotSpec,
    selection: Selection<'a, &'a Record>,
    x: &'a str,
    series: Vec<&'a str>,
}

impl FigureSpec {
    /// Places the results. Returns `None` if no plot has any.
    pub fn compose(&self, results: &Results, labels: &Labels) -> Option<Figure> {
        let field = |record: &&Record, key: &str| results.field(record, key).into_owned();
        let mut plots: Vec<_> = self
            .plots
            .iter()
            .filter_map(|spec| Plot::new(spec, &self.panels, results, &field))
            .collect();
        let mut keys: Vec<_> = self.panels.iter().map(String::as_str).collect();
        for key in results.axes.iter().map(String::as_str) {
            if !keys.contains(&key)
                && plots.iter().any(|plot| {
                    plot.x != key && !plot.series.contains(&key) && plot.selection.varies(key)
                })
            {
                keys.push(key);
            }
        }
        // What varies only between plots must still be told apart in the legend.
        let methods: Vec<_> = plots
            .iter()
            .flat_map(|plot| &plot.selection.items)
            .map(|record| &record.method)
            .collect();
        if methods.windows(2).any(|pair| pair[0] != pair[1]) && !keys.contains(&"method") {
            plots
                .iter_mut()
                .filter(|plot| plot.x != "method" && !plot.series.contains(&"method"))
                .for_each(|plot| plot.series.insert(0, "method"));
        }
        let items = plots.iter().flat_map(|plot| plot.selection.items.iter().copied()).collect();
        let mut places = Selection { items, field: &field, filter: &plots.first()?.spec.filter }
            .combinations(&keys);
        let mut notes = vec![self.note.clone()];
        if places.len() > MOST_PANELS {
            notes.push(format!("The first {MOST_PANELS} of {} panels are shown.", places.len()));
            places.truncate(MOST_PANELS);
        }

        let mut legend = self.styled.clone();
        let grid: Vec<_> = plots
            .iter()
            .map(|plot| plot.panels(&keys, &places, self.free_y, results, labels, &mut legend))
            .collect();
        if legend.len() > MOST_SERIES {
            notes.push(format!("The first {MOST_SERIES} of {} series are shown.", legend.len()));
            legend.truncate(MOST_SERIES);
        }
        let simulated = |plot: &Plot| {
            plot.spec.band.is_none()
                && plot.selection.items.iter().any(|record| record.estimate.mcse > Some(0.0))
        };
        notes.extend(
            plots.iter().any(simulated).then(|| {
                "Bands and bars reach 1.96 Monte Carlo standard errors either way.".into()
            }),
        );
        notes.extend(results.notes.iter().cloned());

        let across = if places.len() == 1 { grid.len() } else { places.len() };
        let fitting = |room: f64| self.width.map_or(usize::MAX, |width| (width / room) as usize);
        let usual = fitting(2.0).min(if across == 4 { 2 } else { 3 });
        let columns = self.columns.unwrap_or(usual).min(fitting(NARROWEST)).max(1);
        let rows = if places.len() == 1 {
            grid.concat().chunks(columns).map(<[_]>::to_vec).collect()
        } else {
            let starts = (0..places.len()).step_by(columns);
            starts
                .flat_map(|start| {
                    grid.iter().map(move |panels| {
                        panels.iter().skip(start).take(columns).cloned().collect()
                    })
                })
                .collect()
        };
        let note = if self.without_note { String::new() } else { notes.join(" ") };
        Some(Figure {
            title: self.title.clone(),
            note,
            legend,
            rows,
            width: self.width,
            serif: self.serif,
        })
    }
}

impl<'a> Plot<'a> {
    fn new(
        spec: &'a PlotSpec,
        panels: &[String],
        results: &'a Results,
        field: &'a dyn Fn(&&'a Record, &str) -> String,
    ) -> Option<Self> {
        let items: Vec<_> =
            results.records().filter(|record| spec.filter.admits(results, record)).collect();
        items.first()?;
        let selection = Selection { items, field, filter: &spec.filter };
        let mut series: Vec<_> = spec.series.iter().map(String::as_str).collect();
        let free = |key: &&str| !spec.series.iter().chain(panels).any(|used| used == key);
        let x = spec.x.as_deref().unwrap_or_else(|| {
            let numeric_levels = |key: &&str| {
                let levels = selection.combinations(&[key]);
                (levels.iter().all(|level| number(&level[0]).is_some()), levels.len())
            };
            let axes = results
                .axes
                .iter()
                .rev()
                .map(String::as_str)
                .filter(free)
                .filter(|key| selection.varies(key));
            let curves = selection.items.iter().any(|record| record.at.is_some());
            if curves { "at" } else { axes.max_by_key(numeric_levels).unwrap_or("method") }
        });
        series.extend(
            ["method", "statistic", "at"]
                .into_iter()
                .filter(free)
                .filter(|&key| key != x && selection.varies(key)),
        );
        Some(Self { spec, selection, x, series })
    }

    /// This plot in each of the places, with new series added to the legend.
    fn panels(
        &self,
        keys: &[&str],
        places: &[Vec<String>],
        free_y: bool,
        results: &Results,
        labels: &Labels,
        legend: &mut Vec<String>,
    ) -> Vec<Panel> {
        let Self { spec, selection, .. } = self;
        let levels: Vec<_> = selection
            .combinations(&[self.x])
            .into_iter()
            .flatten()
            .filter(|level| !level.is_empty())
            .collect();
        let numeric = levels.iter().all(|level| number(level).is_some());
        let position = |(index, level): (usize, &String)| {
            (level.clone(), number(level).filter(|_| numeric).unwrap_or(index as f64))
        };
        let positions: HashMap<_, _> = levels.iter().enumerate().map(position).collect();
        let mut styles = HashMap::new();
        for tuple in selection.combinations(&self.series) {
            let name = labels.heading(&self.series, &tuple);
            let style =
                legend.iter().take(MOST_SERIES).position(|known| *known == name).unwrap_or_else(
                    || {
                        legend.push(name);
                        legend.len() - 1
                    },
                );
            styles.insert(tuple, style);
        }
        let identity = |record: &Record| {
            (record.levels.clone(), record.method.clone(), record.at.map(f64::to_bits))
        };
        let bounds = spec.band.as_ref().map(|names| {
            names.each_ref().map(|name| {
                let bounds = results.records().filter(|record| record.statistic == *name);
                bounds
                    .map(|record| (identity(record), record.estimate.value))
                    .collect::<HashMap<_, _>>()
            })
        });

        let mut all = vec![Vec::<Series>::new(); places.len()];
        for record in &selection.items {
            let style = styles[&selection.tuple(record, &self.series)];
            let y = record.estimate.value;
            let first = spec.filter.values("statistic").and_then(<[_]>::first);
            let band = match &bounds {
                Some(_) if first.is_some_and(|first| *first != record.statistic) => None,
                Some([low, high]) => low
                    .get(&identity(record))
                    .zip(high.get(&identity(record)))
                    .map(|(&low, &high)| [low, high]),
                None => record.estimate.mcse.map(|error| [y - 1.96 * error, y + 1.96 * error]),
            };
            let x = positions.get(&(selection.field)(record, self.x)).copied();
            let point = Point {
                x,
                y,
                band: band.filter(|[low, high]| low < high && (high - low).is_finite()),
            };
            let own = selection.tuple(record, keys);
            for (_, series) in places
                .iter()
                .zip(&mut all)
                .filter(|(place, _)| **place == own && style < MOST_SERIES)
            {
                match series.iter_mut().find(|series| {
                    series.style == style && series.points[0].x.is_some() && x.is_some()
                }) {
                    Some(series) => series.points.push(point),
                    None => series.push(Series { style, points: vec![point] }),
                }
            }
        }
        all.iter_mut().flatten().for_each(|series| {
            series.points.sort_by(|a, b| a.x.unwrap_or(0.0).total_cmp(&b.x.unwrap_or(0.0)));
            spec.x_range.into_iter().for_each(|ends| series.cut(ends, !spec.points));
        });
        all.iter_mut().for_each(|panel| panel.retain(|series| !series.points.is_empty()));

        let vertical = |series: &mut dyn Iterator<Item = &Series>| {
            let points = series.flat_map(|series| &series.points);
            let values = points.flat_map(|point| point.band.into_iter().flatten().chain([point.y]));
            match spec.y_range {
                Some(ends) => Scale::between(ends, spec.log_y),
                None => Scale::covering(
                    values.chain(spec.reference.as_ref().map(|(y, _)| *y)),
                    spec.log_y,
                ),
            }
        };
        let shared = vertical(&mut all.iter().flatten());
        let horizontal = |series: &[Series]| match numeric {
            true => {
                let points = series.iter().flat_map(|series| &series.points);
                let positions: Vec<_> = points.filter_map(|point| point.x).collect();
                let dates = spec.x_dates.then(|| calendar::ticks(&positions)).flatten();
                let mut scale = Scale::marking(positions, spec.log_x);
                scale.ticks = dates.unwrap_or(scale.ticks);
                scale
            }
            false => {
                Scale::of_names(levels.iter().map(|level| labels.bare(self.x, level)).collect())
            }
        };
        let y_label = spec.y_label.clone().unwrap_or_else(|| {
            if selection.varies("statistic") {
                String::new()
            } else {
                labels.name(&selection.items[0].statistic).into()
            }
        });
        let panel = |(place, series): (&Vec<String>, Vec<Series>)| {
            let titles = [spec.title.clone(), labels.heading(keys, place)];
            let points = series.iter().flat_map(|series| &series.points);
            let both = points.flat_map(|point| point.x.into_iter().chain([point.y]));
            let common = (spec.diagonal && numeric).then(|| Scale::covering(both, spec.log_y));
            let own = if free_y { vertical(&mut series.iter()) } else { shared.clone() };
            Panel {
                diagonal: common.is_some(),
                title: titles
                    .into_iter()
                    .filter(|title| !title.is_empty())
                    .collect::<Vec<_>>()
                    .join(": "),
                x: common.clone().unwrap_or_else(|| horizontal(&series)),
                y: common.unwrap_or(own),
                x_label: spec.x_label.clone().unwrap_or_else(|| labels.name(self.x).into()),
                y_label: y_label.clone(),
                reference: spec.reference.clone(),
                joined: numeric && !spec.points,
                height: spec.height.unwrap_or(1.0),
                series,
            }
        };
        places.iter().zip(all).map(panel).collect()
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite())
}
