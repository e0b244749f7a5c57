//! The free-form attributes of nodes and edges in GML, GraphML and JSON. They are read as a table, with a column for
//! each name, so that all that holds for headers holds for them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::columns::{Column, MAX_COLUMNS, Table};
use super::each_way::EachWayColumns;
use super::events::EventReader;
use super::rows::Contents;
use crate::error::{FileLimit, Result, quoted};
use crate::formats::demands::Convention;
use crate::formats::graph::{Coordinates, Direction, Draft, Edge};
use crate::formats::grid::{Cell, Grid, Kind, Origin, Row, trim};
use crate::formats::limits::Meter;
use crate::formats::log::{Log, Place, Topic};
use crate::formats::mapping::Holds;
use crate::formats::maps::Shapes;
use crate::formats::values::{Meaning, Quantity, Service, is_number, squeezed, surely_names_groups};
use crate::formats::{Choices, notices};

/// The attribute that names the end which an edge's metric and capacity hold from, and its `return_` ones to. A tool may
/// swap the ends of an undirected edge, as NetworkX does.
pub const FIRST_END: &str = "return_to";

/// The attributes of all the nodes, or all the edges, of a draft: a row for each, in its order.
pub struct Attributes<'a> {
    grid: Grid<'a>,
    names: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
    /// A map's lines are split, joined and turned round, so nothing is read that holds for an end or for a whole link.
    is_of_map: bool,
}

impl<'a> Attributes<'a> {
    pub fn new(origin: Origin) -> Self {
        Self { grid: Grid::new(origin, Vec::new()), names: Vec::new(), positions: HashMap::new(), is_of_map: false }
    }

    pub fn of_map(origin: Origin) -> Self {
        Self { is_of_map: true, ..Self::new(origin) }
    }

    /// For objects that are known by name, and added with [`Self::add_object`].
    pub fn of_objects(may_have_decimal_commas: bool) -> Self {
        let mut attributes = Self::new(Origin::Lines);
        attributes.grid.may_have_decimal_commas = may_have_decimal_commas;
        attributes
    }

    pub fn add_object(
        &mut self,
        place: Place,
        values: impl IntoIterator<Item = (&'a str, Cow<'a, str>)>,
        meter: &mut Meter,
    ) -> Result<()> {
        self.grid.places.push(place);
        self.add(self.grid.rows.len(), values, meter)
    }

    /// Adds the attributes of the next node or edge. The values of a name that comes twice, as GML writes a list,
    /// become the lines of one cell.
    pub fn add(
        &mut self,
        number: usize,
        values: impl IntoIterator<Item = (&'a str, Cow<'a, str>)>,
        meter: &mut Meter,
    ) -> Result<()> {
        let values = values.into_iter();
        let mut cells = Vec::with_capacity(values.size_hint().0);
        for (name, text) in values {
            let column = *self.positions.entry(name).or_insert(self.names.len());
            if column == MAX_COLUMNS {
                return Err(FileLimit::KindsOfAttribute { most: MAX_COLUMNS }.into());
            } else if column == self.names.len() {
                self.names.push(name);
            }
            let text = match text {
                Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
                Cow::Owned(text) => Cow::Owned(trim(&text).into()),
            };
            meter.spend(1)?;
            if !text.is_empty() {
                cells.push(Cell::new(column, text, Kind::Text));
            }
        }
        cells.sort_by_key(|cell| cell.column);
        cells.dedup_by(|later, earlier| {
            let is_repeat = later.column == earlier.column;
            if is_repeat && later.text != earlier.text {
                earlier.text.to_mut().extend(["\n", &later.text]);
            }
            is_repeat
        });
        cells.shrink_to_fit();
        self.grid.rows.push(Row { number, cells });
        Ok(())
    }

    /// The table. Drawing tools colour by "group", so there it names no risk unless `is_risk` says so.
    fn table<'g>(&'g self, choices: &'g Choices, is_risk: fn(&str) -> bool) -> Table<'g> {
        let mut columns: Vec<_> =
            self.names.iter().enumerate().map(|(at, &name)| Column::new(at, name, choices)).collect();
        for column in &mut columns {
            let is_end = column.is_free(&[Meaning::A, Meaning::B, Meaning::SiteA, Meaning::SiteB]);
            let is_only_a_colour = column.is_free(&[Meaning::Group]) && !column.is_chosen && !is_risk(&column.header);
            if is_end || is_only_a_colour {
                column.meaning = None;
            }
        }
        let first = self.grid.rows.first().map_or(0, |row| row.number);
        Table::new(&self.grid, first, columns, &self.grid.rows, choices)
    }

    /// Reads each row as a disaster that strikes in its `shapes`.
    pub fn add_events(&self, shapes: Vec<Shapes>, reader: &mut EventReader, log: &mut Log) -> Result<()> {
        reader.add_features(self.table(&Choices::default(), |_| false), shapes, log)
    }

    /// Gives the nodes of `draft` their labels, figures, statuses and risk groups.
    pub fn describe_nodes(&self, draft: &mut Draft, choices: &Choices, log: &mut Log) -> Result<()> {
        let mut table = self.table(choices, surely_names_groups);
        table.enter_mapping_as(Holds::NodeAttributes, log)?;
        table.claim_figures(&[Quantity::Longitude, Quantity::Latitude], log);
        let labels: Vec<usize> = table.free(&[Meaning::Label]).into_iter().map(|at| table.take(at, "name")).collect();
        let overload = if self.is_of_map { None } else { table.claim_overload(log) };
        let statuses = table.claim_statuses(log);
        let groups = table.claim_groups();
        self.infer_junction_and_axes(&mut table);
        let junction = table.claim(&[Meaning::Junction], "junction", log);
        let x_column = table.claim(&[Meaning::X], "x", log);
        let y_column = table.claim(&[Meaning::Y], "y", log);
        let axes = x_column.zip(y_column);
        if axes.is_some() {
            draft.coordinates = Coordinates::Unstated;
        }
        table.report_columns(Contents::NODE_ATTRIBUTES, log);

        for (node, row) in draft.nodes.iter_mut().zip(table.body) {
            log.meter.step()?;
            if let Some(label) = labels.iter().find_map(|&at| row.text(at).lines().next())
                && label != trim(&node.label)
            {
                node.label = label.into();
            }
            node.service = table.service(row, &statuses, log);
            node.groups = table.groups(row, &groups, log);
            node.figures = table.figures(row, log);
            node.overload = table.is_set(row, overload, log);
            if let Some((x_column, y_column)) = axes
                && is_number(row.text(x_column))
                && is_number(row.text(y_column))
            {
                node.locate(row.text(x_column), row.text(y_column), log);
            }
            if row.text(junction) == "1" {
                log.warn_at(notices::JUNCTIONS_KEPT, &node.place);
            }
        }
        Ok(())
    }

    /// Gives their meanings to the Topology Zoo's "hyperedge", and to "x" and "y" where nothing gives degrees.
    fn infer_junction_and_axes(&self, table: &mut Table<'_>) {
        let has_degrees = table.measures(&[Quantity::Longitude, Quantity::Latitude]);
        let open = |name: &str| self.positions.get(name).copied().filter(|&at| table.columns[at].is_open());
        let junction = open("hyperedge");
        let [x, y] = ["x", "y"].map(|name| open(name).filter(|&at| table.holds_numbers(at) && !has_degrees));
        if let Some(at) = junction {
            table.columns[at].meaning = Some(Meaning::Junction);
        }
        if let Some((x, y)) = x.zip(y) {
            table.columns[x].meaning = Some(Meaning::X);
            table.columns[y].meaning = Some(Meaning::Y);
        }
    }

    /// Gives the edges of `draft` their ids, figures, statuses and risk groups.
    pub fn describe_edges(&self, draft: &mut Draft, choices: &Choices, log: &mut Log) -> Result<()> {
        let mut table = self.table(choices, |name| !squeezed(name).starts_with("group"));
        table.enter_mapping_as(Holds::LinkAttributes, log)?;
        if log.edges_are_demands {
            // Only edges that plainly have no rates go on to be read as links.
            let has_rates = log.about(Topic::Demands, |log| add_demands(&mut table, draft, log))?;
            if has_rates != Some(false) {
                return Ok(());
            }
        }

        table.claim_figures(&[Quantity::Length], log);
        table.infer_ratings(false);
        let mut ids = table.free(&[Meaning::Id]);
        // The others are reported as ignored.
        ids.sort_by_key(|&at| squeezed(&table.columns[at].header) != "id");
        let id = ids.first().map(|&at| table.take(at, "id"));
        // An undirected graph may give an edge's ends in either order, so only a directed one has cards at them.
        let is_directed = draft.edges.iter().all(|edge| edge.direction != Direction::Unstated);
        let cards = if is_directed && !self.is_of_map { table.claim_cards(None, log) } else { Vec::new() };
        let first_end = self.positions.get(FIRST_END).map(|&at| table.take(at, "end that the way back leads to"));
        let each_way = if self.is_of_map { EachWayColumns::default() } else { table.claim_each_way(log) };
        let statuses = table.claim_statuses(log);
        let groups = table.claim_groups();
        let ratings = table.claim_ratings(each_way, log);
        table.report_columns(Contents::LINK_ATTRIBUTES, log);

        for (edge, row) in draft.edges.iter_mut().zip(table.body) {
            log.meter.step()?;
            if let Some(id) = row.text(id).lines().next() {
                edge.id = id.into();
            }
            edge.service = table.service(row, &statuses, log);
            edge.groups = table.groups(row, &groups, log);
            table.add_cards(row, &cards, edge);
            log.meter.spend(edge.groups.len() + edge.cards.len())?;
            if edge.service == Service::Live {
                edge.figures = table.figures(row, log);
                edge.rating = table.rating(row, ratings, log);
                orient_rating(edge, row.text(first_end), log);
            }
        }
        Ok(())
    }
}

/// Makes an edge's rating hold from its `a`, where the file gives it from `first_end`.
fn orient_rating(edge: &mut Edge, first_end: &str, log: &mut Log) {
    let rating = &mut edge.rating;
    if rating.return_capacity.is_none() && rating.return_metric.is_none() {
        return;
    }
    log.aside(Topic::Ratings, |log| {
        if first_end == trim(&edge.a) {
            // It is the right way round.
        } else if first_end == trim(&edge.b) {
            if rating.return_capacity.is_some() {
                std::mem::swap(&mut rating.capacity, &mut rating.return_capacity);
            }
            if let Some(back) = rating.return_metric {
                rating.return_metric = Some(rating.metric.replace(back).unwrap_or(1));
            }
        } else if !first_end.is_empty() {
            log.fault(&edge.place, format!("{} under {FIRST_END} is neither end of this link", quoted(first_end)));
        } else if edge.direction == Direction::Unstated {
            log.warn_at(notices::ORDER_OF_ENDS_TRUSTED, &edge.place);
        }
    });
}

/// Makes a demand of each edge, if they have rates. Says whether they have.
fn add_demands(table: &mut Table<'_>, draft: &mut Draft, log: &mut Log) -> Result<bool> {
    if !table.has(&[Meaning::Traffic]) {
        return Ok(false);
    }
    table.know_as_demands();
    let columns = table.claim_demands(log);
    table.report_columns(Contents::DEMAND_ATTRIBUTES, log);
    if draft.edges.iter().all(|edge| edge.direction == Direction::Unstated) {
        draft.convention = Convention::BothWays;
    }
    for (edge, row) in std::mem::take(&mut draft.edges).into_iter().zip(table.body) {
        if let Some(mut demand) = table.demand(row, [edge.a, edge.b], &columns, log) {
            if demand.id.is_empty() {
                demand.id = edge.id;
            }
            draft.add_demand(demand, edge.place, &mut log.meter)?;
        }
    }
    Ok(true)
}
