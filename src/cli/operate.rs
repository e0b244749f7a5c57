//! Running the service.

use std::net::SocketAddr;

use super::{Result, Session, Stop};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Serve the gRPC API
    #[command(after_help = "Example:\n  crosscut serve --listen 127.0.0.1:50051 --database crosscut.db")]
    Serve {
        /// The address to listen on
        #[arg(long, env = "CROSSCUT_LISTEN", default_value = "127.0.0.1:50051", value_name = "ADDR")]
        listen: SocketAddr,
    },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        let Self::Serve { listen } = self;
        tracing_subscriber::fmt().with_writer(std::io::stderr).init();
        let service = session.service("crosscut.db").await?;
        crate::server::serve(service, listen).await.map_err(|error| Stop::Failed(error.to_string()))
    }
}
