//! `convert`, and `networks` for what is stored.

mod convert;
mod failure_facts;
mod igp_tables;

use std::path::PathBuf;

use self::convert::{convert, import};
use crate::api as pb;
use crate::cli::args::Failures;
use crate::cli::input::Input;
use crate::cli::output::text::{self, Table};
use crate::cli::output::{self, Destination};
use crate::cli::session::{Page, pages};
use crate::cli::{Result, Session};
use crate::service::is_id;
use crate::store::Layer;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show how a file in any known format is understood, and write it as JSON, GraphML or CSV
    #[command(after_help = "Example:\n  crosscut convert Geant2012.gml --logical routers.csv --out network.json\n\n\
                            Failure data that flags give is saved with the network.")]
    Convert {
        #[command(flatten)]
        destination: Destination,
        /// Write what was inferred of the files (sheets, columns, units, statuses, directions), to correct and give to --mapping
        #[arg(long, value_name = "FILE")]
        save_mapping: Option<PathBuf>,
        #[command(flatten)]
        input: Box<Input>,
        #[command(flatten)]
        failures: Failures,
    },
    /// Store, list and delete networks (needs --server or --database)
    #[command(
        subcommand,
        after_help = "Example:\n  crosscut networks add examples/nsfnet.json --server http://127.0.0.1:50051"
    )]
    Networks(Stored),
}

#[derive(clap::Subcommand)]
pub(super) enum Stored {
    /// Store a file's network, and print its ids
    Add {
        #[command(flatten)]
        input: Box<Input>,
        #[command(flatten)]
        failures: Failures,
    },
    /// List the topologies
    Topologies,
    /// List the routings
    Routings {
        /// Only those on this topology
        #[arg(long, value_name = "ID")]
        topology: Option<String>,
    },
    /// List the traffic matrices
    Matrices,
    /// Delete a topology, a routing or a traffic matrix
    Delete {
        /// Its id
        id: String,
        /// Delete a topology's routings with it
        #[arg(long)]
        force: bool,
    },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        match self {
            Self::Convert { destination, save_mapping, input, failures } => {
                convert(session, &destination, save_mapping.as_deref(), &input, &failures).await
            }
            Self::Networks(command) => command.run(session).await,
        }
    }
}

impl Stored {
    async fn run(self, session: &Session) -> Result {
        match self {
            Self::Add { input, failures } => add(session, &input, &failures).await,
            Self::Topologies => list_topologies(session).await,
            Self::Routings { topology } => list_routings(session, &topology.unwrap_or_default()).await,
            Self::Matrices => list_matrices(session).await,
            Self::Delete { id, force } => {
                let mut client = session.networks().await?;
                if is_id(Layer::Traffic, &id) {
                    let response = client.delete_traffic_matrix(pb::DeleteTrafficMatrixRequest { id }).await?;
                    session.show(response.get_ref(), |_| "deleted".into())
                } else if is_id(Layer::Topology, &id) {
                    let response = client.delete_topology(pb::DeleteTopologyRequest { id, force }).await?;
                    session.show(response.get_ref(), |_| "deleted".into())
                } else {
                    let response = client.delete_routing(pb::DeleteRoutingRequest { id }).await?;
                    session.show(response.get_ref(), |_| "deleted".into())
                }
            }
        }
    }
}

async fn add(session: &Session, input: &Input, failures: &Failures) -> Result {
    session.require_storage()?;
    let store = true;
    let stored = import(session, input, failures, store).await?.stored.unwrap_or_default();

    // Scripts take the routing from the second line, so the matrix never stands there.
    session.show(&stored, |ids| {
        if !ids.traffic_id.is_empty() {
            output::note("traffic", &ids.traffic_id);
        }
        format!("{}\n{}", ids.topology_id, ids.routing_id)
    })
}

async fn list_topologies(session: &Session) -> Result {
    let fetch_page = async |page_size, page_token| {
        let request = pb::ListTopologiesRequest { page_size, page_token };
        let response = session.networks().await?.list_topologies(request).await?.into_inner();
        Ok(Page { items: response.topologies, next_page_token: response.next_page_token })
    };
    let Page { items: topologies, next_page_token } = pages(u32::MAX, fetch_page).await?;
    session.show(&pb::ListTopologiesResponse { topologies, next_page_token }, |all| describe(&all.topologies))
}

/// Those on one topology, or with an empty id, all.
async fn list_routings(session: &Session, topology_id: &str) -> Result {
    let fetch_page = async |page_size, page_token| {
        let request = pb::ListRoutingsRequest { page_size, page_token, topology_id: topology_id.into() };
        let response = session.networks().await?.list_routings(request).await?.into_inner();
        Ok(Page { items: response.routings, next_page_token: response.next_page_token })
    };
    let Page { items: routings, next_page_token } = pages(u32::MAX, fetch_page).await?;
    session.show(&pb::ListRoutingsResponse { routings, next_page_token }, |all| describe(&all.routings))
}

async fn list_matrices(session: &Session) -> Result {
    let fetch_page = async |page_size, page_token| {
        let request = pb::ListTrafficMatricesRequest { page_size, page_token };
        let response = session.networks().await?.list_traffic_matrices(request).await?.into_inner();
        Ok(Page { items: response.traffic_matrices, next_page_token: response.next_page_token })
    };
    let Page { items: traffic_matrices, next_page_token } = pages(u32::MAX, fetch_page).await?;
    let all = pb::ListTrafficMatricesResponse { traffic_matrices, next_page_token };
    session.show(&all, |all| describe_matrices(&all.traffic_matrices))
}

fn describe(entries: &[pb::Summary]) -> String {
    let mut table = Table::with_header(["Id", "Nodes", "Links", "Created", "Name", "On topology"]);
    for entry in entries {
        table.row([
            &entry.id,
            &entry.nodes,
            &entry.links,
            &text::time(entry.create_time),
            &entry.name,
            &entry.topology_id,
        ]);
    }
    table.to_string()
}

fn describe_matrices(entries: &[pb::Summary]) -> String {
    let mut table = Table::with_header(["Id", "Demands", "Created", "Name"]);
    for entry in entries {
        table.row([&entry.id, &entry.demands, &text::time(entry.create_time), &entry.name]);
    }
    table.to_string()
}
