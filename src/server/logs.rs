//! Where a server's logs go.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// How log lines are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum LogFormat {
    /// One JSON object to a line
    Json,
    /// For people
    Text,
}

/// Sends this process's logs, panics included, to standard error.
pub fn start_logging(format: LogFormat, level: LevelFilter) {
    // Libraries may quote headers at their finer levels, and sqlx quotes the lines of a password file
    // that it cannot read.
    let filter = Targets::new()
        .with_default(level.min(LevelFilter::WARN))
        .with_target("sqlx_postgres::options", LevelFilter::OFF)
        .with_target("crosscut", level);
    let lines =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_ansi(false).log_internal_errors(false);
    let lines = match format {
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
        LogFormat::Text => lines.boxed(),
    };
    if tracing_subscriber::registry().with(lines).with(filter).try_init().is_ok() {
        std::panic::set_hook(Box::new(|panic| {
            tracing::error!(%panic, backtrace = %std::backtrace::Backtrace::capture(), "a bug");
        }));
    }
}
