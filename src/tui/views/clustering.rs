//! The clusters with their members, and their mean profiles where a table lies behind them.

use std::sync::Arc;

use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;

use super::background::Background;
use super::heatmap::HeatmapView;
use super::rows::{RowsView, selected};
use super::scroll::Scroll;
use super::{Direction, Response, View};
use crate::context::Context;
use crate::data::{Clustering, Table};
use crate::render::curve::{curve, sparkline};
use crate::render::groups::{cluster_color, cluster_header, cluster_row};
use crate::render::text::{left_aligned, some_of};
use crate::render::{Lines, Look};
use crate::session::{Data, Kind, Value};
use crate::tui::keys::{Key, KeyHelp, hint};
use crate::tui::worker::Binding;
use crate::words::counted;

pub(super) struct ClusteringView {
    clustering: Arc<Clustering>,
    profiles: Option<Profiles>,
    pending: Option<Background<Option<Profiles>>>,
    scroll: Scroll,
}

struct Profiles {
    /// The rows of the clustered items, in their order.
    table: Arc<Table>,
    means: Vec<Vec<f64>>,
    /// The least and the greatest of all means.
    range: (f64, f64),
}

impl Profiles {
    fn behind(value: &Value, clustering: &Clustering) -> Option<Self> {
        // Recipes hold their own seeds.
        let upstream = value.upstream(Kind::Table, &Context::new(0)).ok()??;
        let Data::Table(table) = upstream.data() else { return None };
        let rows: Option<Vec<usize>> = clustering.taxa().iter().map(|name| table.taxa().position(name)).collect();
        let table = Arc::new(table.select_taxa(&rows?));
        let mean = |members: &[usize], column: usize| {
            let cells = || members.iter().filter_map(|&member| table.get(member, column));
            cells().sum::<f64>() / cells().count() as f64
        };
        let profile = |members: &Vec<usize>| (0..table.columns().len()).map(|column| mean(members, column)).collect();
        let means: Vec<Vec<f64>> = clustering.clusters().iter().map(profile).collect();
        let range = means
            .iter()
            .flatten()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)));
        Some(Self { table, means, range })
    }
}

impl ClusteringView {
    pub(super) fn new(value: &Value, clustering: Arc<Clustering>) -> Self {
        let (value, shared) = (value.clone(), clustering.clone());
        let pending = Some(Background::start(move || Profiles::behind(&value, &shared)));
        Self { clustering, profiles: None, pending, scroll: Scroll::default() }
    }

    fn count(&self) -> usize {
        self.clustering.clusters().len()
    }

    fn open_members(&self) -> Response {
        let Some(members) = self.clustering.clusters().get(self.scroll.cursor) else { return Response::Done };
        let view = match &self.profiles {
            Some(profiles) => super::of(&profiles.table.select_taxa(members).into()),
            None => Box::new(RowsView::of_names(self.clustering.taxa().select(members))),
        };
        Response::Open(format!("cluster {}", self.scroll.cursor + 1), view)
    }
}

impl View for ClusteringView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        const TITLE: &str = "profile";
        const CHART: usize = 9;
        if let Some(profiles) = Background::finish(&mut self.pending) {
            self.profiles = profiles.ok().flatten();
        }
        let chart = self.profiles.as_ref().filter(|_| height >= CHART + 5);
        let spark = self.profiles.as_ref().map_or(0, |profiles| profiles.table.columns().len().min(look.width / 4));
        let lead = if spark > 0 { spark.max(TITLE.len()) + 2 } else { 0 };
        let narrower = Look { width: look.width.saturating_sub(lead), ..*look };
        let mut header = cluster_header();
        header.spans.insert(0, left_aligned(if lead > 0 { TITLE } else { "" }, lead).bold());
        let mut lines = vec![header];
        for cluster in self.scroll.window(self.count(), height.saturating_sub(1 + chart.map_or(0, |_| CHART))) {
            let mut line = cluster_row(&self.clustering, cluster, &narrower);
            if cluster == self.scroll.cursor {
                line = selected(&line, narrower.width);
            }
            let profile = self.profiles.as_ref().map(|all| sparkline(&all.means[cluster], all.range, spark, look));
            line.spans.insert(0, left_aligned(&profile.unwrap_or_default(), lead).fg(cluster_color(cluster)));
            lines.push(line);
        }
        if let Some(Profiles { table, means, .. }) = chart {
            let title = format!("Mean of cluster {}", self.scroll.cursor + 1);
            lines.extend([Line::default(), title.fg(cluster_color(self.scroll.cursor)).bold().into()]);
            lines.extend(curve(&means[self.scroll.cursor], CHART - 4, look));
            let names = table.columns().iter().map(String::as_str);
            lines.push(
                format!("over {}", some_of(names, table.columns().len(), look.width.saturating_sub(5), look))
                    .dim()
                    .into(),
            );
        }
        lines
    }

    fn footer(&self, _: &Look) -> (Line<'static>, String) {
        let members = self.clustering.clusters().get(self.scroll.cursor).map_or(0, Vec::len);
        (counted(members, "member", "members").into(), self.scroll.place("cluster", self.count()))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("Enter", "members", "open the cluster's members"),
            hint("/", "search", "go to the cluster of a name"),
            hint("v", "heat map", "the table behind the clusters, as a heat map"),
        ];
        if self.profiles.is_some() { KEYS } else { &KEYS[..2] }
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        match (key, &self.profiles) {
            (Key::Down(motion), _) => self.scroll.shift(motion, self.count()),
            (Key::Enter, _) => return self.open_members(),
            (Key::Char('v'), Some(profiles)) => {
                return HeatmapView::open(&profiles.table.clone().into(), Some(&self.clustering.clone().into()), None);
            }
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, _: usize, row: usize) -> Response {
        if row > 0 && self.scroll.point(row - 1, self.count()) { self.open_members() } else { Response::Done }
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let (taxa, clusters) = (self.clustering.taxa(), self.clustering.clusters());
        let holds = |cluster: usize| clusters[cluster].iter().any(|&member| pattern.is_match(taxa.name(member)));
        direction.seek(self.scroll.cursor, clusters.len(), holds).map(|at| self.scroll.jump(at)).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("cluster", self.count())
    }

    fn go_to(&mut self, cluster: usize) {
        self.scroll.jump(cluster);
    }

    fn is_moving(&self) -> bool {
        self.pending.is_some()
    }
}
