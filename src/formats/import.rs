//! Reads a network file and its second files as one network.

use std::collections::HashSet;

use super::choices::is_same_header;
use super::log::{Account, Log, Source, Topic};
use super::parse::{parse, parse_several};
use super::parsed::{Parsed, Wanted};
use super::traffic::{self, Needs, own_units};
use super::{Choices, FileFormat, Notice, Reading, graph, live, notices, repetita, second};
use crate::engine::Control;
use crate::error::{Error, Result, quoted};
use crate::model::{NamedNetwork, Network, Rating, Traffic};
use crate::reliability::unjoined_routers;

/// The contents of the files that make up one network.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Files<'a> {
    /// The network, in any known format.
    pub network: &'a [u8],
    /// If that is a map or a file of NetBox's: further ones, which make one network with it.
    pub more_maps: &'a [&'a [u8]],
    /// A logical layer, in place of any that the network has: a table of router pairs, a network with a logical
    /// layer, GNPy's requests, or any graph, whose links become logical links with no route yet.
    pub logical: Option<&'a [u8]>,
    /// A routers' database to lay over the network. It gives the metrics, and the links that are up.
    pub igp: Option<&'a [u8]>,
    /// A table that ties its routers and parallel links to the network's, or its routers to sites.
    pub igp_names: Option<&'a [u8]>,
    /// Risk groups to add. One that the network already has takes what this file gives for it, and so do the routers in a
    /// table of those.
    pub risk_groups: Option<&'a [u8]>,
    /// Demands, in place of any that the network has: a list, a square matrix, a graph whose edges have rates, or any
    /// network file that has them.
    pub demands: Option<&'a [u8]>,
}

impl<'a> Files<'a> {
    /// A network file alone.
    pub fn new(network: &'a [u8]) -> Self {
        Self { network, ..Self::default() }
    }
}

/// Reads a network from its files, within the time and memory that `control` allows.
///
/// A fault of a second file is placed under `more_content`, `logical_content`, `igp_content`, `igp_name_content`,
/// `risk_group_content` or `demand_content`.
///
/// ```
/// use crosscut::Control;
/// use crosscut::formats::{Choices, Files, import};
///
/// let mut choices = Choices::default();
/// choices.columns.push(("length_m".into(), "Glass".into()));
/// let reading = import(Files::new(b"From,To,Glass\nOslo,Asker,25000\n"), &choices, &Control::default())?;
/// assert_eq!(reading.network.fibres()[0].length_km, Some(25.0));
/// # Ok::<(), crosscut::Error>(())
/// ```
pub fn import(files: Files<'_>, choices: &Choices, control: &Control) -> Result<Reading> {
    let mut import = Import::of_files(files.network, files.more_maps, choices, control)?;
    let choices_for_second = choices.for_second_file();
    if let Some(bytes) = files.logical {
        import.set_logical(bytes, &choices_for_second).map_err(|error| Source::Logical.blame(error))?;
    }
    if let Some(bytes) = files.igp {
        import.lay_igp_over(bytes, files.igp_names, &choices_for_second)?;
    } else if files.igp_names.is_some() || choices.igp_pattern.is_some() || choices.assume_routes {
        let message =
            "--igp-names, --igp-pattern and --assume-routes go with --igp, which lays a database over this file";
        return Err(Error::invalid("", message));
    }
    if let Some(bytes) = files.risk_groups {
        import.add_groups(bytes, &choices_for_second).map_err(|error| Source::RiskGroups.blame(error))?;
    }
    if let Some(bytes) = files.demands {
        import.set_demands(bytes, &choices_for_second).map_err(|error| Source::Demands.blame(error))?;
    }
    if !choices.igp_parts.is_empty() && import.log.igp_parts.is_empty() {
        return Err(Error::invalid("igp_parts", "no file is a routers' database, so there is no part to choose"));
    }
    import.finish(choices)
}

/// A network that is being put together. It is valid after each file.
pub(super) struct Import {
    /// With no traffic, which is kept apart until the end.
    network: Network,
    traffic: Traffic,
    needs: Needs,
    /// The format of the first file that was read.
    format: Option<FileFormat>,
    /// The risk groups with a probability and no members that a network which we wrote, or were given, had already.
    accepted_groups: HashSet<String>,
    /// The second files that were read.
    sources: Vec<Source>,
    notices: Vec<Notice>,
    log: Log,
}

impl Import {
    pub fn on(network: &Network, control: &Control) -> Self {
        let accepted_groups = empty_groups(network).cloned().collect();
        let mut log = Log::new(control);
        log.ratings.units.has_own = has_capacities(&network.ratings());
        let traffic = network.traffic();
        let needs = Needs { is_asked_for: false, must_be_sound: false, has_exact_names: true };
        let network = network.with_traffic(&Traffic::default()).unwrap_or_else(|_| network.clone());
        Self { network, traffic, needs, format: None, accepted_groups, sources: Vec::new(), notices: Vec::new(), log }
    }

    pub fn of_files(bytes: &[u8], more_maps: &[&[u8]], choices: &Choices, control: &Control) -> Result<Self> {
        choices.check()?;
        let mut log = Log::new(control);
        let own_choices = choices.for_file(Source::Network)?;
        let Parsed { format, mut spec, is_ours } = match more_maps {
            [] => parse(bytes, Wanted::Network, &own_choices, &mut log)?,
            more => parse_several(bytes, more, choices, &mut log)?,
        };
        let choices = &own_choices;

        // Set the traffic aside. A file of ours is taken as it is, and another tool's is completed.
        let mut traffic = spec.take_traffic();
        let needs = Needs {
            is_asked_for: choices.require_traffic,
            must_be_sound: choices.require_traffic || is_ours,
            has_exact_names: is_ours,
        };
        if is_ours {
            graph::warn_of_similar_names(&spec.sites, &mut log);
            log.ratings.units = own_units(
                has_capacities(if spec.logical.is_some() { &traffic.links } else { &traffic.fibres }),
                choices,
            );
            log.demands.units = own_units(!traffic.demands.is_empty(), choices);
        } else {
            if spec.logical.is_some() {
                // Under a logical layer, the capacity of a fibre is likely a count of wavelengths.
                drop_fibre_ratings(&mut traffic, &mut log);
            }
            graph::fill_lengths(&mut spec, &mut log);
        }

        let network = validate(spec, &mut log)?;
        let accepted_groups = if is_ours { empty_groups(&network).cloned().collect() } else { HashSet::new() };
        Ok(Self {
            network,
            traffic,
            needs,
            format: Some(format),
            accepted_groups,
            sources: Vec::new(),
            notices: log.take_notices(),
            log,
        })
    }

    pub fn set_logical(&mut self, bytes: &[u8], choices: &Choices) -> Result<()> {
        let mut whole = self.network.by_name();
        // What was found of the old layer's capacities goes with it, and the new file's demands are not read.
        let choices = &self.turn_to(Source::Logical, choices)?;
        self.log.ratings = Account::of(Source::Logical);
        let of_demands = std::mem::take(&mut self.log.demands);
        let Parsed { format, mut spec, is_ours } = parse(bytes, Wanted::Logical(&whole), choices, &mut self.log)?;
        self.log.demands = of_demands;

        // A plain graph's edges become the links, and bring their ratings.
        let Traffic { fibres, links, .. } = spec.take_traffic();
        self.traffic.links = if spec.logical.is_some() { links } else { fibres };
        if is_ours {
            self.log.ratings.units = own_units(has_capacities(&self.traffic.links), choices);
        }
        if !self.needs.has_exact_names {
            drop_fibre_ratings(&mut self.traffic, &mut self.log);
        }
        self.needs.must_be_sound = self.needs.is_asked_for;
        second::set_logical(&mut whole, spec, &mut self.log);
        self.adopt(whole, format)
    }

    /// Its faults are placed in their files.
    fn lay_igp_over(&mut self, bytes: &[u8], names: Option<&[u8]>, choices: &Choices) -> Result<()> {
        self.log.source = Source::IgpNames;
        let names = names.map(|bytes| live::NameTable::read(bytes, choices, &mut self.log)).transpose();
        let names = names.map_err(|error| Source::IgpNames.blame(error))?.unwrap_or_default();
        self.log.source = Source::Igp;
        self.sources.push(Source::Igp);
        let layer = live::read_second(bytes, choices, &mut self.log).map_err(|error| Source::Igp.blame(error))?;

        // The ratings and the demands go with the network meanwhile, since its links change places.
        let mut whole = self.network.by_name();
        whole.demands = std::mem::take(&mut self.traffic.demands);
        if let Some(inventory) = &mut whole.logical {
            for (link, &rating) in inventory.links.iter_mut().zip(&self.traffic.links) {
                link.rating = rating;
            }
        } else {
            // What was said of fibres as links no longer counts, and demands between sites are now between their routers.
            drop_fibre_ratings(&mut self.traffic, &mut self.log);
            self.log.ratings = Account::of(Source::Igp);
            self.needs.has_exact_names = false;
        }
        live::lay_over(&mut whole, layer, &names, choices, &mut self.log)?;
        let Traffic { links, demands, .. } = whole.take_traffic();
        self.traffic.links = links;
        self.traffic.demands = demands;
        self.adopt(whole, FileFormat::Igp).map_err(|error| Source::Igp.blame(error))
    }

    pub fn add_groups(&mut self, bytes: &[u8], choices: &Choices) -> Result<()> {
        let choices = &self.turn_to(Source::RiskGroups, choices)?;
        let mut whole = self.network.by_name();

        // The file's traffic is not read, so what is found of it is dropped.
        let of_ratings = std::mem::take(&mut self.log.ratings);
        let of_demands = std::mem::take(&mut self.log.demands);
        let Parsed { format, mut spec, is_ours } = parse(bytes, Wanted::Groups(&whole), choices, &mut self.log)?;
        self.log.ratings = of_ratings;
        self.log.demands = of_demands;

        let of_routers =
            spec.logical.take().filter(|layer| !is_ours && layer.links.is_empty() && spec.sites.is_empty());
        if let Some(layer) = of_routers {
            second::describe_routers(&mut whole, layer.routers, &mut self.log);
        } else if spec.risk_groups.is_empty() {
            self.log.faults.add("risk_groups", "the file has no risk groups");
        }
        // A stretch says that the fibres' own failures were lowered for it, and this network's were not.
        for group in &mut spec.risk_groups {
            group.stretch = None;
        }
        second::warn_of_other_model(&whole, &spec, &mut self.log);
        second::add_groups(&mut whole, spec.risk_groups, &mut self.log);
        self.adopt(whole, format)?;
        self.refuse_empty_groups()
    }

    pub fn set_demands(&mut self, bytes: &[u8], choices: &Choices) -> Result<()> {
        let choices = &self.turn_to(Source::Demands, choices)?;
        self.log.demands = Account::of(Source::Demands);

        // Only the file's demands are read, so what is found of its links is dropped.
        let of_ratings = std::mem::take(&mut self.log.ratings);
        let left_out = self.log.left_out.clone();
        self.log.edges_are_demands = true;
        let Parsed { mut spec, is_ours, format } = parse(bytes, Wanted::Demands, choices, &mut self.log)?;
        self.log.ratings = of_ratings;
        self.log.left_out = left_out;
        self.log.edges_are_demands = false;

        self.log.checkpoint()?;
        std::mem::take(&mut self.log.demands.faults).finish()?;
        // What a network file's reader says of its links is beside the point.
        self.log.take_notices();
        if spec.demands.is_empty() {
            return Err(Error::invalid("", "the file has no demands"));
        }
        if format == FileFormat::Repetita && spec.sites.is_empty() {
            let is_its_own = self.format == Some(FileFormat::Repetita) && !self.network.is_layered();
            repetita::name_ends(&mut spec.demands, &self.network, is_its_own, &mut self.log)?;
        }
        if is_ours {
            self.log.demands.units = own_units(true, choices);
        }
        self.traffic.demands = spec.demands;
        self.traffic.timeline = spec.timeline;
        for demand in self.traffic.demands.iter_mut().filter(|demand| demand.id.is_empty()) {
            demand.id = format!("{}>{}", demand.source, demand.target);
        }
        self.needs = Needs { is_asked_for: true, must_be_sound: true, has_exact_names: is_ours };
        Ok(())
    }

    /// Starts on a second file, and gives the choices for it.
    fn turn_to(&mut self, source: Source, choices: &Choices) -> Result<Choices> {
        self.log.source = source;
        self.sources.push(source);
        choices.for_file(source)
    }

    fn adopt(&mut self, whole: NamedNetwork, format: FileFormat) -> Result<()> {
        self.network = validate(whole, &mut self.log)?;
        self.format = self.format.or(Some(format));
        self.notices.extend(self.log.take_notices());
        Ok(())
    }

    /// A probability with nothing to take down means that its members were missed.
    fn refuse_empty_groups(&mut self) -> Result<()> {
        for id in empty_groups(&self.network).filter(|&id| !self.accepted_groups.contains(id)) {
            let message = format!(
                "risk group {} has a probability but no members: list them, name the column that holds them with \
                 --column srlg=HEADER, or remove the group",
                quoted(id)
            );
            self.log.faults.add("risk_groups", message);
        }
        self.log.checkpoint()
    }

    /// Says what only the whole network shows.
    pub fn finish(mut self, choices: &Choices) -> Result<Reading> {
        for header in choices.chosen_headers() {
            if !self.log.matched_headers.iter().any(|matched| is_same_header(matched, header)) {
                self.log.faults.add("columns", format!("no column or attribute is named {}", quoted(header)));
            }
        }
        self.refuse_empty_groups()?;

        let Self { network, traffic, needs, format, sources, mut notices, mut log, .. } = self;
        let given_or_network = |source: Source| if sources.contains(&source) { source } else { Source::Network };
        let (network, of_traffic) = traffic::finish(network, traffic, needs, &mut log)?;
        notices.extend(of_traffic);
        log.notice_unread_tables();

        // Each notice is about the file that gave the thing.
        let of_links = if sources.contains(&Source::Igp) { Source::Igp } else { given_or_network(Source::Logical) };
        log.source = given_or_network(Source::RiskGroups);
        notice_idle_groups(&network, &mut log);
        log.source = of_links;
        for router in unjoined_routers(&network) {
            log.warn_of(notices::NETWORK_CUT_ALREADY, &network.routers[router].id);
        }
        notices.extend(log.take_notices());

        if choices.strict {
            refuse_warnings(&notices, &mut log);
        }
        log.checkpoint()?;
        let format = format.unwrap_or(FileFormat::Json);
        Ok(Reading {
            network,
            format,
            notices,
            tables: log.tables,
            left_out_links: log.left_out.links,
            mapping: log.mapping,
            igp_parts: log.igp_parts,
            drift: log.drift,
        })
    }
}

/// Points out the risk groups that never fail, or that take nothing down.
fn notice_idle_groups(network: &Network, log: &mut Log) {
    for (group, is_empty) in network.groups.iter().zip(are_empty(network)) {
        if !group.failure.is_given() {
            log.warn_of(notices::GROUPS_LACK_FAILURE_DATA, &group.id);
        }
        if is_empty {
            log.notice_of(group.failure.is_given(), notices::GROUPS_EMPTY, &group.id);
        }
    }
}

/// Makes a fault of each notice that can change the answer.
fn refuse_warnings(notices: &[Notice], log: &mut Log) {
    for warning in notices.iter().filter(|notice| notice.can_change_answer) {
        let is_in_network = warning.file == Source::Network.field();
        let field = if is_in_network { "strict".into() } else { format!("{}.strict", warning.file) };
        log.faults.add(field, warning.message.clone());
    }
}

fn has_capacities(ratings: &[Rating]) -> bool {
    ratings.iter().any(|rating| rating.capacity.is_some())
}

/// The ids of the risk groups that have a probability and no members.
fn empty_groups(network: &Network) -> impl Iterator<Item = &String> {
    let groups = network.groups.iter().zip(are_empty(network));
    groups.filter(|(group, is_empty)| *is_empty && group.failure.is_given()).map(|(group, _)| &group.id)
}

/// By risk group: whether it has no member of any kind.
fn are_empty(network: &Network) -> impl Iterator<Item = bool> {
    let groups = network.groups.iter().zip(network.equipment_by_group());
    groups.map(|(group, equipment)| group.fibres.is_empty() && group.sites.is_empty() && equipment.is_empty())
}

fn drop_fibre_ratings(traffic: &mut Traffic, log: &mut Log) {
    if traffic.fibres.iter().any(|rating| rating.delay_ms.is_some()) {
        log.aside(Topic::Ratings, |log| log.warn(notices::FIBRE_DELAYS_IGNORED));
    }
    traffic.fibres.clear();
}

/// Checks the network, and lists its faults after those of the file.
fn validate(spec: NamedNetwork, log: &mut Log) -> Result<Network> {
    log.meter.check()?;
    match Network::checked(spec) {
        Ok(network) => log.checkpoint().map(|()| network),
        Err(error @ Error::Invalid(_)) => {
            log.faults.gather::<()>(Err(error));
            Err(Error::Invalid(std::mem::take(&mut log.faults)))
        }
        Err(error) => Err(error),
    }
}
