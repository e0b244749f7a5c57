//! Reads a network file and its second files as one network.

use std::collections::HashSet;

use super::choices::is_same_header;
use super::log::Log;
use super::parse::parse;
use super::parsed::{Parsed, Wanted};
use super::{Choices, FileFormat, Notice, Reading, graph, second};
use crate::engine::Control;
use crate::error::{Error, Result, quoted};
use crate::network::{Details, Network, NetworkSpec, RiskGroup};
use crate::reliability::unjoined_routers;

/// The contents of the files that make up one network.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Files<'a> {
    /// The network, in any known format.
    pub network: &'a [u8],
    /// A logical layer, in place of any that the network has: a table of router pairs, a network with a logical
    /// layer, GNPy's requests, or any graph, whose links become logical links with no route yet.
    pub logical: Option<&'a [u8]>,
    /// Risk groups to add. One that the network already has takes what this file gives for it.
    pub risk_groups: Option<&'a [u8]>,
}

impl<'a> Files<'a> {
    /// A network file alone.
    pub fn new(network: &'a [u8]) -> Self {
        Self { network, ..Self::default() }
    }
}

/// Reads a network from its files, within the time and memory that `control` allows.
///
/// A fault of a second file is placed under `logical_content` or `risk_group_content`.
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
    let mut import = Import::of_file(files.network, choices, control)?;
    let choices_for_second = choices.for_second_file();
    if let Some(bytes) = files.logical {
        import.set_logical(bytes, &choices_for_second).map_err(|error| error.under("logical_content"))?;
    }
    if let Some(bytes) = files.risk_groups {
        import.add_groups(bytes, &choices_for_second).map_err(|error| error.under("risk_group_content"))?;
    }
    import.finish(choices)
}

/// A network that is being put together. It is valid after each file.
pub(super) struct Import {
    network: Network,
    /// The format of the first file that was read.
    format: Option<FileFormat>,
    /// The risk groups with a probability and no members that a network which we wrote, or were given, had already.
    accepted_groups: HashSet<String>,
    notices: Vec<Notice>,
    log: Log,
}

impl Import {
    pub fn on(network: &Network, control: &Control) -> Self {
        let (accepted_groups, log) = (empty_groups(network).cloned().collect(), Log::new(control));
        Self { network: network.clone(), format: None, accepted_groups, notices: Vec::new(), log }
    }

    pub fn of_file(bytes: &[u8], choices: &Choices, control: &Control) -> Result<Self> {
        choices.check()?;
        let mut log = Log::new(control);
        let Parsed { format, mut spec, details, is_ours } = parse(bytes, Wanted::Network, choices, &mut log)?;
        if is_ours {
            graph::warn_of_similar_names(&spec.sites, &mut log);
        } else {
            graph::fill_lengths(&mut spec, &mut log);
        }
        let network = validate(&spec, &details, &mut log)?;
        let accepted_groups = if is_ours { empty_groups(&network).cloned().collect() } else { HashSet::new() };
        Ok(Self { network, format: Some(format), accepted_groups, notices: log.take_notices(), log })
    }

    pub fn set_logical(&mut self, bytes: &[u8], choices: &Choices) -> Result<()> {
        let (mut whole, _replaced) = self.network.describe();
        let Parsed { format, spec, details, .. } = parse(bytes, Wanted::Logical(&whole), choices, &mut self.log)?;
        second::set_logical(&mut whole, spec, &mut self.log);
        self.adopt(&whole, &details, format)
    }

    pub fn add_groups(&mut self, bytes: &[u8], choices: &Choices) -> Result<()> {
        let (mut whole, details) = self.network.describe();
        let Parsed { format, spec, .. } = parse(bytes, Wanted::Groups(&whole), choices, &mut self.log)?;
        if spec.risk_groups.is_empty() {
            self.log.faults.add("risk_groups", "the file has no risk groups");
        }
        second::add_groups(&mut whole, spec.risk_groups, &mut self.log);
        self.adopt(&whole, &details, format)?;
        self.refuse_empty_groups()
    }

    fn adopt(&mut self, whole: &NetworkSpec, details: &Details, format: FileFormat) -> Result<()> {
        self.network = validate(whole, details, &mut self.log)?;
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
        let Self { network, format, mut notices, mut log, .. } = self;
        for group in network.groups() {
            if !group.failure.is_given() {
                let advice = "risk groups have no failure data: give it with --risk-groups, or if they are no risks, \
                              leave their column out with --ignore-column";
                log.warn_of(advice, &group.id);
            }
            if group.fibres.is_empty() && group.sites.is_empty() {
                log.notice_of(group.failure.is_given(), "risk groups have no members", &group.id);
            }
        }
        for router in unjoined_routers(&network) {
            log.warn_of("the network is cut already, with these nodes outside its largest part", &network[router].id);
        }
        notices.extend(log.take_notices());
        for warning in notices.iter().filter(|notice| choices.strict && notice.can_change_answer) {
            log.faults.add("strict", warning.message.clone());
        }
        log.checkpoint()?;
        let format = format.unwrap_or(FileFormat::Json);
        Ok(Reading { network, format, notices, tables: log.tables, left_out_links: log.left_out.links })
    }
}

/// The ids of the risk groups that have a probability and no members.
fn empty_groups(network: &Network) -> impl Iterator<Item = &String> {
    let is_empty = |group: &&RiskGroup| group.fibres.is_empty() && group.sites.is_empty() && group.failure.is_given();
    network.groups().iter().filter(is_empty).map(|group| &group.id)
}

/// Checks the network, and lists its faults after those of the file.
fn validate(spec: &NetworkSpec, details: &Details, log: &mut Log) -> Result<Network> {
    log.meter.check()?;
    match Network::with_details(spec, details) {
        Ok(network) => log.checkpoint().map(|()| network),
        Err(error @ Error::Invalid(_)) => {
            log.faults.gather::<()>(Err(error));
            Err(Error::Invalid(std::mem::take(&mut log.faults)))
        }
        Err(error) => Err(error),
    }
}
