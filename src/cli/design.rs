//! Topologies under stress.

use super::{Result, Session};

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub async fn run(self, _: &Session) -> Result {
        match self {}
    }
}
