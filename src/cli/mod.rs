//! The command line: arguments in, tables or JSON out.
//!
//! Every command sends a request through a [`Session`], to a service in this process or to a server.

mod args;
mod design;
mod examples;
mod input;
mod maps;
mod networks;
mod operate;
mod outages;
mod output;
mod planning;
mod reliability;
mod report;
mod session;
mod slice;
mod stop;
mod traffic;
mod vlb;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use maps::{corridors, disasters};
use planning::{new_fibres, protect};
use reliability::polynomial;
use session::Session;
use stop::Stop;
use traffic::{admit, ledger, sizing, sla};

/// How likely a two-layer network is to be cut, which risks are to blame, and how to mend it.
#[derive(Parser)]
#[command(
    name = "crosscut",
    version,
    after_help = "Example:\n  crosscut examples\n  crosscut analyze examples/nsfnet.json"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    session: session::Options,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Reliability(reliability::Command),
    #[command(flatten)]
    Polynomial(polynomial::Command),
    #[command(flatten)]
    Planning(planning::Command),
    /// Which links to give a backup route, and which backups are not really diverse
    Protect(protect::Command),
    /// Which fibres to build, by the downtime that each would save
    NewFibres(new_fibres::Command),
    /// The stretches where fibres share a trench, and what they cost
    Corridors(corridors::Command),
    /// What one disaster can take down, and the availability under disasters with known rates
    Disasters(disasters::Command),
    /// Failure rates, repair times and suspected shared risks, from a log of outages
    Fit(outages::Command),
    /// Each service's availability under real capacities, and each link's load
    Traffic(traffic::Command),
    /// Each contract's chance of a breach in a month, its outages, and the credits to expect
    Sla(sla::Command),
    #[command(flatten)]
    Sizing(sizing::Command),
    /// Whether a new slice can be sold with every promise kept, and on which paths
    Admit(admit::Command),
    /// Keep what is sold, so that many callers never sell the same capacity twice
    #[command(subcommand, after_help = "Example:\n  crosscut ledger create core sized.json --database sold.db")]
    Ledger(ledger::Command),
    /// How well a slice survives, whether it meets a target, and its best mapping
    Slice(slice::Command),
    /// The capacity and availability of a Valiant load-balanced mesh
    Vlb(vlb::Command),
    #[command(flatten)]
    Design(design::Command),
    /// One self-contained page about a network, to show in a meeting
    Report(report::Command),
    #[command(flatten)]
    Networks(networks::Command),
    #[command(flatten)]
    Operate(operate::Command),
    /// Write the example files that the manual and this help use
    #[command(after_help = "Example:\n  crosscut examples")]
    Examples {
        /// Where to write them
        #[arg(default_value = "examples")]
        folder: std::path::PathBuf,
    },
    /// Print the OpenAPI description of the server's JSON calls
    #[command(after_help = "Example:\n  crosscut openapi > crosscut.openapi.json")]
    Openapi,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  crosscut completions bash > ~/.local/share/bash-completion/completions/crosscut"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

type Result<T = ()> = std::result::Result<T, Stop>;

/// Runs the command in the process's arguments. The status is 0 for an answer, 1 for an error, and 2
/// for arguments that cannot be parsed.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let as_json = cli.session.json;
    let runtime = tokio::runtime::Runtime::new().map_err(|error| Stop::Failed(format!("cannot start: {error}")));
    let result = runtime.and_then(|runtime| {
        let result = runtime.block_on(run(cli));
        runtime.shutdown_background();
        result
    });
    let Some(refusal) = result.err().and_then(Stop::into_refusal) else { return ExitCode::SUCCESS };
    refusal.print(as_json);
    ExitCode::FAILURE
}

async fn run(cli: Cli) -> Result {
    let session = Session::new(cli.session);
    match cli.command {
        Command::Reliability(command) => command.run(&session).await,
        Command::Polynomial(command) => command.run(&session).await,
        Command::Planning(command) => command.run(&session).await,
        Command::NewFibres(command) => command.run(&session).await,
        Command::Protect(command) => command.run(&session).await,
        Command::Corridors(command) => command.run(&session).await,
        Command::Disasters(command) => command.run(&session).await,
        Command::Fit(command) => command.run(&session).await,
        Command::Traffic(command) => command.run(&session).await,
        Command::Sla(command) => command.run(&session).await,
        Command::Sizing(command) => command.run(&session).await,
        Command::Admit(command) => command.run(&session).await,
        Command::Ledger(command) => command.run(&session).await,
        Command::Slice(command) => command.run(&session).await,
        Command::Vlb(command) => command.run(&session).await,
        Command::Design(command) => command.run(&session).await,
        Command::Report(command) => command.run(&session).await,
        Command::Networks(command) => command.run(&session).await,
        Command::Operate(command) => command.run(&session).await,
        Command::Examples { folder } => examples::write_into(&folder),
        Command::Openapi => output::print(crate::server::openapi()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "crosscut", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_help_with_an_example_that_parses() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<&str> =
                help.lines().map(str::trim).filter(|line| line.starts_with("crosscut ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let parsed = Cli::try_parse_from(example.split_whitespace().take_while(|&word| word != ">"));
                assert!(parsed.is_ok(), "{example}: {}", parsed.err().unwrap());
            }
        }
    }
}
