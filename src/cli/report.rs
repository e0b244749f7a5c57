//! `report`.

use super::{Result, Session, Stop};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  crosscut report")]
pub(super) struct Command {}

impl Command {
    pub async fn run(self, _: &Session) -> Result {
        Err(Stop::Failed("not built yet".into()))
    }
}
