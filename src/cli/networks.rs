//! `convert`, and `networks` for what is stored.

use super::input::Input;
use super::output::{self, Destination};
use super::session::{Transport, pages};
use super::text::{self, Table};
use super::{Result, Session};
use crate::formats::{self, Format};
use crate::api as pb;
use crate::api::networks_service_client::NetworksServiceClient;
use crate::service::{decode_network, is_id};
use crate::store::Layer;

type Client = NetworksServiceClient<Transport>;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Read a file in any known format, and write it as JSON, GraphML or CSV
    #[command(after_help = "Example:\n  crosscut convert Geant2012.gml --logical routers.csv --out network.json")]
    Convert {
        #[command(flatten)]
        destination: Destination,
        #[command(flatten)]
        input: Input,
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
    Add(Input),
    /// List the topologies
    Topologies,
    /// List the routings
    Routings {
        /// Only those on this topology
        #[arg(long, value_name = "ID")]
        topology: Option<String>,
    },
    /// Delete a topology or a routing
    Delete {
        /// Its id
        id: String,
        /// Delete a topology's routings with it
        #[arg(long)]
        force: bool,
    },
}

async fn client(session: &Session) -> Result<Client> {
    session.require_storage()?;
    session.require_existing()?;
    Ok(Client::new(session.transport().await?).max_decoding_message_size(usize::MAX))
}

/// The whole network behind a reference.
pub(super) async fn fetch(session: &Session, reference: Option<pb::NetworkRef>) -> Result<pb::Network> {
    use pb::network_ref::Source;
    let (id, routing) = match reference.and_then(|reference| reference.source) {
        Some(Source::Inline(network)) => return Ok(network),
        Some(Source::TopologyId(id)) => (id, None),
        Some(Source::RoutingId(id)) => {
            let routing = client(session).await?.get_routing(pb::GetRoutingRequest { id }).await?.into_inner().routing;
            (routing.as_ref().map(|routing| routing.topology_id.clone()).unwrap_or_default(), routing)
        }
        None => return Ok(pb::Network::default()),
    };
    let topology = client(session).await?.get_topology(pb::GetTopologyRequest { id }).await?.into_inner().topology;
    let pb::Topology { name, physical, risk_groups, .. } = topology.unwrap_or_default();
    let (name, logical) = routing.map_or((name, None), |routing| (routing.name, routing.logical));
    Ok(pb::Network { name, physical, risk_groups, logical })
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        match self {
            Self::Convert { destination, input } => convert(session, &destination, &input).await,
            Self::Networks(command) => command.run(session).await,
        }
    }
}

async fn import(session: &Session, input: &Input, store: bool) -> Result<pb::ImportNetworkResponse> {
    let request = pb::ImportNetworkRequest { store, ..input.reading.request(&input.file)? };
    // The service knows the files only as fields, so a failed reading is repeated here to name the file.
    let blame = |stop| input.reading.import(&input.file, &request).err().unwrap_or(stop);
    let response = session.compute(request.clone()).await.map_err(blame)?;
    output::warn(&response.warnings);
    Ok(response)
}

async fn convert(session: &Session, destination: &Destination, input: &Input) -> Result {
    let (store, name) = (destination.store(session)?, input.file.to_string_lossy());
    let response = if is_id(Layer::Routing, &name) || is_id(Layer::Topology, &name) {
        pb::ImportNetworkResponse {
            network: Some(fetch(session, input.network()?).await?),
            format: "stored".into(),
            ..Default::default()
        }
    } else {
        import(session, input, store).await?
    };
    destination.deliver(&response.network, &response.stored)?;
    let network = decode_network(&response.network.clone().unwrap_or_default())?;
    let mut table = Table::default();
    table.fact("Format", &response.format);
    table.fact(
        "Physical",
        format!(
            "{} nodes, {} fibres, {} risk groups",
            network.sites().len(),
            network.fibres().len(),
            network.groups().len()
        ),
    );
    if network.is_layered() {
        table.fact("Logical", format!("{} nodes, {} links", network.routers().len(), network.links().len()));
    }
    let text = if destination.has_file() {
        table.to_string().into_bytes()
    } else {
        formats::write(&network, Format::Json)?.bytes
    };
    session.show(&response, |_| String::from_utf8_lossy(&text).into_owned())
}

impl Stored {
    async fn run(self, session: &Session) -> Result {
        match self {
            Self::Add(input) => {
                session.require_storage()?;
                let stored = import(session, &input, true).await?.stored.unwrap_or_default();
                session.show(&stored, |ids| format!("{}\n{}", ids.topology_id, ids.routing_id))
            }
            Self::Topologies => {
                let page = async |page_size, page_token| {
                    let page = client(session)
                        .await?
                        .list_topologies(pb::ListTopologiesRequest { page_size, page_token })
                        .await?
                        .into_inner();
                    Ok((page.topologies, page.next_page_token))
                };
                let (topologies, next_page_token) = pages(u32::MAX, page).await?;
                session
                    .show(&pb::ListTopologiesResponse { topologies, next_page_token }, |all| describe(&all.topologies))
            }
            Self::Routings { topology } => {
                let page = async |page_size, page_token| {
                    let topology_id = topology.clone().unwrap_or_default();
                    let page = client(session)
                        .await?
                        .list_routings(pb::ListRoutingsRequest { page_size, page_token, topology_id })
                        .await?
                        .into_inner();
                    Ok((page.routings, page.next_page_token))
                };
                let (routings, next_page_token) = pages(u32::MAX, page).await?;
                session.show(&pb::ListRoutingsResponse { routings, next_page_token }, |all| describe(&all.routings))
            }
            Self::Delete { id, force } if is_id(Layer::Topology, &id) => {
                let response = client(session).await?.delete_topology(pb::DeleteTopologyRequest { id, force }).await?;
                session.show(response.get_ref(), |_| "deleted".into())
            }
            Self::Delete { id, .. } => {
                let response = client(session).await?.delete_routing(pb::DeleteRoutingRequest { id }).await?;
                session.show(response.get_ref(), |_| "deleted".into())
            }
        }
    }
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
