//! The flags that say how to read files, and the reading of them in this process.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::paths::{self, Paths};
use super::times::TimeFlags;
use super::{contents, contents_if_given, demand_contents};
use crate::api as pb;
use crate::api::network_ref::{Source, Traffic};
use crate::cli::{Result, Session, Stop};
use crate::formats::{self, Choices, FileFormat};
use crate::model::Network;
use crate::service::{decode_choices, decode_network, encode_matrix, encode_network, encode_notices, import, is_id};
use crate::store::Layer;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(in crate::cli) struct Reading {
    /// Take the logical layer from this file, such as a table of router pairs
    #[arg(long, value_name = "FILE")]
    logical: Option<PathBuf>,
    /// Lay this IS-IS or OSPF database over the network: it gives the metrics, and the links that are up
    #[arg(long, value_name = "FILE")]
    igp: Option<PathBuf>,
    /// A table that ties the database's hostnames to routers or sites, and its addresses to parallel links
    #[arg(long, hide_short_help = true, value_name = "FILE", requires = "igp")]
    igp_names: Option<PathBuf>,
    /// A regular expression whose first group finds a router or a site in a hostname
    #[arg(long, hide_short_help = true, value_name = "REGEX", requires = "igp")]
    igp_pattern: Option<String>,
    /// The database's instance, level or area, such as L2 or "area 0"; repeat to join several, or give "all"
    #[arg(long, hide_short_help = true, value_name = "NAME")]
    igp_part: Vec<String>,
    /// Give a link that is up and has no known route the shortest, with a warning
    #[arg(long, hide_short_help = true, requires = "igp")]
    assume_routes: bool,
    /// Add the risk groups in this file
    #[arg(long, value_name = "FILE")]
    risk_groups: Option<PathBuf>,
    /// Take the demands from this file, such as a list, a square matrix or a series, from a folder of SNDlib's matrices, or from a stored matrix's id
    #[arg(long, value_name = "FILE")]
    demands: Option<PathBuf>,
    /// Whether each listed demand stands for one direction or for both [default: told from the file]
    #[arg(long, hide_short_help = true, value_enum, value_name = "WAY")]
    demands_are: Option<DemandDirection>,
    /// The unit of the capacities and rates that state none, such as Mb/s
    #[arg(long, hide_short_help = true, value_name = "UNIT")]
    rate_unit: Option<String>,
    #[command(flatten)]
    pub times: TimeFlags,
    /// The sheet or section that holds the demands
    #[arg(long, hide_short_help = true, value_name = "NAME")]
    demand_sheet: Option<String>,
    /// Refuse a file whose capacities, metrics or demands cannot be read, as `traffic` does
    #[arg(long, hide_short_help = true)]
    pub require_traffic: bool,
    /// Refuse a file that gives any warning that can change the answer
    #[arg(long)]
    strict: bool,
    /// Read the files as this mapping says, and refuse what it does not cover; convert --save-mapping writes one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["column", "ignore_column"])]
    mapping: Option<PathBuf>,
    /// Give a column or an attribute its role, such as a=Origin, length_m=Glass or srlg=Bridge; repeat for more
    #[arg(long, value_name = "ROLE=HEADER", value_parser = column_role)]
    column: Vec<pb::ColumnRole>,
    /// Do not read this column or attribute; repeat for more
    #[arg(long, value_name = "HEADER")]
    ignore_column: Vec<String>,
    /// Keep the links and sites that are planned or out of service
    #[arg(long, hide_short_help = true, conflicts_with = "in_service")]
    pub keep_inactive: bool,
    /// A status that means in service, so that no other does; repeat for more
    #[arg(long, hide_short_help = true, value_name = "STATUS")]
    in_service: Vec<String>,
    /// Whether a link from P to Q and one from Q to P are the same link [default: told from the file]
    #[arg(long, hide_short_help = true, value_enum, value_name = "ARE")]
    opposite_links: Option<Sameness>,
    /// Whether names that differ in case, spacing, full stops or Unicode form are the same node [default: told from the file]
    #[arg(long, hide_short_help = true, value_enum, value_name = "ARE")]
    similar_names: Option<Sameness>,
    /// The row of the header; 0 if there is none, and the columns are then named 1, 2, ... [default: detected]
    #[arg(long, hide_short_help = true, value_name = "N")]
    header_row: Option<u32>,
    /// The network file's format [default: detected]
    #[arg(long, hide_short_help = true, value_parser = PossibleValuesParser::new(FileFormat::keywords()))]
    format: Option<String>,
    /// In a file of many layers, sheets or sections, the one that holds the fibres
    #[arg(long, value_name = "NAME")]
    physical_layer: Option<String>,
    /// In such a file, the one that holds the logical links
    #[arg(long, value_name = "NAME")]
    logical_layer: Option<String>,
    /// The text's encoding, such as windows-1250 [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// On a map, how far the end of a line reaches for a site or for another end [default: 100]
    #[arg(long, value_name = "METRES")]
    snap_m: Option<u32>,
    /// On a map, split a line where it passes a site, or the end of another line
    #[arg(long)]
    split_at_sites: bool,
    /// On a map, leave out the points that no line reaches
    #[arg(long, hide_short_help = true)]
    drop_lone_sites: bool,
    /// The order of a map's coordinates [default: lon-lat, unless only lat-lon is on the globe]
    #[arg(long, hide_short_help = true, value_enum, value_name = "ORDER")]
    axes: Option<Axes>,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Axes {
    LonLat = pb::Axes::LongitudeFirst as isize,
    LatLon = pb::Axes::LatitudeFirst as isize,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Sameness {
    Same = pb::Sameness::Same as isize,
    Different = pb::Sameness::Different as isize,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, clap::ValueEnum)]
enum DemandDirection {
    OneWay = pb::DemandDirection::OneWay as isize,
    BothWays = pb::DemandDirection::BothWays as isize,
}

pub(in crate::cli) fn column_role(text: &str) -> std::result::Result<pb::ColumnRole, &'static str> {
    let (role, header) = text.split_once('=').ok_or("give a role, an equals sign and a header, such as a=Origin")?;
    Ok(pb::ColumnRole { role: role.into(), header: header.into() })
}

impl Reading {
    /// A reference to the stored network that `file` names, or else the network in the files.
    pub fn network(&self, file: &Path, more: &[PathBuf], session: &Session) -> Result<Option<pb::NetworkRef>> {
        let name = file.to_string_lossy().into_owned();
        let source = if is_id(Layer::Routing, &name) {
            Source::RoutingId(name)
        } else if is_id(Layer::Topology, &name) {
            Source::TopologyId(name)
        } else if super::is_ledger(file) {
            session.require_ledgers()?;
            Source::Ledger(name)
        } else {
            let inline = Source::Inline(encode_network(&self.read(file, more, session)?.network));
            let traffic = self.stored_demands().map(Traffic::TrafficId);
            return Ok(Some(pb::NetworkRef { source: Some(inline), traffic }));
        };

        // Only demands can be put on a stored network.
        if self.logical.is_some() || self.igp.is_some() || self.risk_groups.is_some() || !more.is_empty() {
            return Err(Stop::Failed(
                "--igp, --logical, --risk-groups and further maps go with a file, not with a stored id".into(),
            ));
        }
        let traffic = self.traffic_on_stored(&source, session)?;
        Ok(Some(pb::NetworkRef { source: Some(source), traffic }))
    }

    /// What `--demands` puts on a stored network.
    fn traffic_on_stored(&self, source: &Source, session: &Session) -> Result<Option<Traffic>> {
        if let Some(id) = self.stored_demands() {
            return Ok(Some(Traffic::TrafficId(id)));
        }
        let Some(path) = &self.demands else { return Ok(None) };

        // The file's names are matched to the network's, which takes the network.
        let stored = Some(pb::NetworkRef { source: Some(source.clone()), traffic: None });
        let fetch = || tokio::runtime::Handle::current().block_on(session.fetch(stored));
        let base = decode_network(&tokio::task::block_in_place(fetch)?)?;
        Ok(Some(Traffic::InlineTraffic(self.matrix(&base, path, &demand_contents(path)?, session)?)))
    }

    /// For an import, which takes in only files.
    pub fn refuse_stored_demands(&self) -> Result {
        if self.stored_demands().is_some() { Err(misplaced_demands()) } else { Ok(()) }
    }

    /// For a stored network that is to be shown as it is.
    pub fn refuse_demands(&self) -> Result {
        if self.demands.is_some() { Err(misplaced_demands()) } else { Ok(()) }
    }

    /// The id that `--demands` gives, if it names no file.
    fn stored_demands(&self) -> Option<String> {
        let name = self.demands.as_ref()?.to_string_lossy();
        is_id(Layer::Traffic, &name).then(|| name.into())
    }

    /// The demands in a further file, checked against `base`.
    pub fn matrix(&self, base: &Network, path: &Path, content: &[u8], session: &Session) -> Result<pb::TrafficMatrix> {
        let import = |choices: &Choices| formats::import_demands(base, content, choices, &session.control());
        let network = self.read_alone(path, import, session)?;
        Ok(encode_matrix(&network))
    }

    /// Reads a second file by itself, and passes on what the readers have to say.
    fn read_alone(
        &self,
        path: &Path,
        import: impl FnOnce(&Choices) -> crate::Result<formats::Reading>,
        session: &Session,
    ) -> Result<Network> {
        let mut paths = Paths::new(path);
        paths.add("mapping_content", self.mapping.as_deref());
        let reading = decode_choices(&self.choices()?).and_then(|choices| import(&choices.for_second_file()));
        let reading = reading.map_err(|error| paths.name_error(&error))?;
        session.notify(paths.name_notices(encode_notices(&reading.notices)));
        Ok(reading.network)
    }

    /// Reads a file here, and passes on what the readers have to say.
    fn read(&self, file: &Path, more: &[PathBuf], session: &Session) -> Result<formats::Reading> {
        self.warn_of_planned_maps(file, more, session)?;
        let reading = self.import(file, more, &self.request(file, more)?, session)?;
        session.notify(self.paths(file, more).name_notices(encode_notices(&reading.notices)));
        Ok(reading)
    }

    /// Carries out the request for `file` here. An error names the file at fault.
    pub fn import(
        &self,
        file: &Path,
        more: &[PathBuf],
        request: &pb::ImportNetworkRequest,
        session: &Session,
    ) -> Result<formats::Reading> {
        import(request, &session.control()).map_err(|error| self.paths(file, more).name_error(&error))
    }

    /// The files of the request for `file`.
    pub fn paths<'a>(&'a self, file: &'a Path, more: &'a [PathBuf]) -> Paths<'a> {
        let mut paths = Paths::new(file);
        paths.add("logical_content", self.logical.as_deref());
        paths.add("igp_content", self.igp.as_deref());
        paths.add("igp_name_content", self.igp_names.as_deref());
        paths.add("risk_group_content", self.risk_groups.as_deref());
        paths.add("demand_content", self.demands.as_deref());
        paths.add("mapping_content", self.mapping.as_deref());
        for (at, path) in more.iter().enumerate() {
            paths.add(format!("more_content[{at}]"), Some(path));
        }
        paths
    }

    pub fn request(&self, file: &Path, more: &[PathBuf]) -> Result<pb::ImportNetworkRequest> {
        let demand_file = if self.stored_demands().is_some() { None } else { self.demands.as_deref() };
        Ok(pb::ImportNetworkRequest {
            content: contents(file)?,
            more_content: more.iter().map(|path| contents(path)).collect::<Result<_>>()?,
            logical_content: contents_if_given(self.logical.as_deref())?,
            igp_content: contents_if_given(self.igp.as_deref())?,
            igp_name_content: contents_if_given(self.igp_names.as_deref())?,
            risk_group_content: contents_if_given(self.risk_groups.as_deref())?,
            demand_content: demand_file.map(demand_contents).transpose()?.unwrap_or_default(),
            ..self.choices()?
        })
    }

    /// A request with no files but the mapping.
    fn choices(&self) -> Result<pb::ImportNetworkRequest> {
        Ok(pb::ImportNetworkRequest {
            mapping_content: contents_if_given(self.mapping.as_deref())?,
            physical_layer: self.physical_layer.clone().unwrap_or_default(),
            logical_layer: self.logical_layer.clone().unwrap_or_default(),
            encoding: self.encoding.clone().unwrap_or_default(),
            format: self.format.clone().unwrap_or_default(),
            header_row: self.header_row,
            columns: self.column.clone(),
            ignored_columns: self.ignore_column.clone(),
            opposite_links: self.opposite_links.map_or(0, |choice| choice as i32),
            similar_names: self.similar_names.map_or(0, |choice| choice as i32),
            in_service: self.in_service.clone(),
            keep_inactive: self.keep_inactive,
            strict: self.strict,
            require_traffic: self.require_traffic,
            demands_are: self.demands_are.map_or(0, |choice| choice as i32),
            rate_unit: self.rate_unit.clone().unwrap_or_default(),
            demand_sheet: self.demand_sheet.clone().unwrap_or_default(),
            igp_parts: self.igp_part.clone(),
            igp_pattern: self.igp_pattern.clone().unwrap_or_default(),
            assume_routes: self.assume_routes,
            time_zone: self.times.time_zone(),
            date_order: self.times.date_order(),
            snap_m: self.snap_m,
            split_at_sites: self.split_at_sites,
            drop_lone_sites: self.drop_lone_sites,
            axes: self.axes.map_or(0, |choice| choice as i32),
            ..Default::default()
        })
    }

    /// Of several maps, one may be planned by nothing but its name, which the readers never see.
    pub fn warn_of_planned_maps(&self, file: &Path, more: &[PathBuf], session: &Session) -> Result {
        if more.is_empty() || self.keep_inactive {
            return Ok(());
        }
        let names = more.iter().map(PathBuf::as_path).chain([file]).filter_map(Path::file_stem);
        let kind = formats::notices::MAP_NAME_SOUNDS_INACTIVE;
        let notice = |name: &str| pb::Notice {
            code: kind.code.into(),
            message: format!("the map {name:?} {}", kind.text),
            can_change_answer: true,
            file: String::new(),
        };
        let notices: Vec<_> =
            names.filter_map(|name| name.to_str()).filter(|name| formats::sounds_inactive(name)).map(notice).collect();
        self.require_no_warning(&notices)?;
        session.notify(notices);
        Ok(())
    }

    /// Applies `--strict` to notices that do not come from reading a network.
    pub fn require_no_warning(&self, notices: &[pb::Notice]) -> Result {
        match notices.iter().find(|notice| self.strict && notice.can_change_answer) {
            Some(warning) => Err(Stop::Failed(format!("strict: {}", paths::spell(warning)))),
            None => Ok(()),
        }
    }

    /// `base` under the logical layer in a further file.
    pub fn logical_layer(&self, base: &Network, path: &Path, session: &Session) -> Result<pb::Network> {
        let content = contents(path)?;
        let import = |choices: &Choices| formats::import_logical(base, &content, choices, &session.control());
        Ok(encode_network(&self.read_alone(path, import, session)?))
    }
}

fn misplaced_demands() -> Stop {
    Stop::Failed("here --demands takes a file, and goes with a network file".into())
}
