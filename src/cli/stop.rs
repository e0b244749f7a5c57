//! Why a command did not finish, in the command line's terms: flags for fields, and hints.

use clap::CommandFactory;
use serde_json::json;
use tonic::{Code, Status};

use super::output;
use crate::Cause;
use crate::api as pb;
use crate::service::CallError;

/// The request fields whose flags have other names.
const FLAGS: [(&str, &str); 13] = [
    ("hold_seconds", "--hold"),
    ("max_links", "--links"),
    ("fibre_unavailability", "-p"),
    ("probabilities", "-p"),
    ("time_budget_seconds", "--time-budget"),
    ("target_availability", "--target"),
    ("pinned_links", "--pin"),
    ("forbidden_fibres", "--forbid"),
    ("allowed_pairs", "--allow"),
    ("failed", "--fail"),
    ("failed_links", "--fail-links"),
    ("max_listed", "--top"),
    ("idempotency_key", "--job"),
];
/// The request fields that hold a flag's file or value, so that a path may lead into them.
const FILES: [(&str, &str); 8] = [
    ("candidate_content", "--candidates"),
    ("event_content", "--events"),
    ("outage_content", "--outages"),
    ("calendar_content", "--calendar"),
    ("circuit_content", "--circuits"),
    ("ietf.content", "--slice"),
    ("ietf.endpoint_table", "--endpoints"),
    ("ietf.network_unit", "--network-unit"),
];
/// The messages whose fields are flags. Any other path leads into a network.
const OPTIONS: [&str; 8] =
    ["terms", "corridors", "options", "failure_model", "accuracy", "constraints", "sizing", "moves"];

/// What to try when the TLS and HTTP/2 libraries say these words. Their errors reach here only as text.
const TLS_HINTS: [(&str, &str); 5] = [
    ("UnknownIssuer", "give the certificate of the server's authority with --ca-cert"),
    ("CaUsedAsEndEntity", "a self-signed certificate must be made with basicConstraints=CA:FALSE"),
    ("UnsupportedCertVersion", "certificates must be X.509 version 3: make them with an extension"),
    ("CertificateRequired", "give a certificate with --client-cert and --client-key"),
    ("InvalidContentType", "this server does not speak TLS: use http://"),
];
const HTTP_HINTS: [(&str, &str); 2] = [
    ("404 Not Found", "this is not the API's port"),
    ("h2 protocol error", "the connection broke, as when the server stops"),
];

/// The source of a status that stands for a connection which broke under a call.
#[derive(Debug, thiserror::Error)]
#[error("the connection was lost")]
pub(super) struct Lost {
    pub is_tls: bool,
}

impl Lost {
    fn hint(&self) -> &'static str {
        if self.is_tls {
            "if the server is still there, it may have refused --client-cert"
        } else {
            "if the server is still there, it may want https://"
        }
    }
}

#[derive(Debug)]
pub(super) enum Stop {
    /// What to tell the user.
    Failed(String),
    /// The same, with what to try.
    Hinted(String, &'static str),
    /// The same, for an error of the library or the service.
    Refused(Refusal),
    /// Its job was left running, so there is no answer to print.
    Detached,
}

/// An error with its stable names, as in `ErrorReport`. They are empty for one of the command line's own.
#[derive(Debug, Default)]
pub(super) struct Refusal {
    message: String,
    hint: Option<&'static str>,
    reason: String,
    cause: String,
}

impl Refusal {
    /// Prints it to standard error. With `as_json`, a last line repeats it for programs.
    pub fn print(&self, as_json: bool) {
        let Self { message, hint, reason, cause } = self;
        output::note("error", message);
        if let Some(hint) = hint {
            output::note("hint", hint);
        }
        if as_json {
            output::aside(&json!({"error": {"reason": reason, "cause": cause, "message": message}}).to_string());
        }
    }
}

impl From<crate::Error> for Stop {
    fn from(error: crate::Error) -> Self {
        Self::worded(error.to_string(), &error)
    }
}

impl From<Status> for Stop {
    fn from(status: Status) -> Self {
        let report = pb::ErrorReport::from(&status);
        if !report.reason.is_empty() {
            return (&report).into();
        }
        let lost = std::error::Error::source(&status).and_then(|source| source.downcast_ref::<Lost>());
        Self::of_transport(explain(&report), lost)
    }
}

impl From<&pb::ErrorReport> for Stop {
    fn from(report: &pb::ErrorReport) -> Self {
        let hint = match (&*report.reason, &*report.cause) {
            ("UNAUTHENTICATED", _) => "give a token with --token or CROSSCUT_TOKEN",
            ("IN_USE", _) => "--force deletes them with it",
            (_, cause) if cause == Cause::NoFullMesh.name() => "--sites builds a mesh on the sites that it names",
            (_, cause) if cause == Cause::NoFibreProbability.name() => {
                "give every fibre one with -p, such as -p 0.001; or derive them from lengths with --cuts-per-km-year and \
                 --mttr-hours, and --default-length-km for fibres that have no length"
            }
            _ => "",
        };
        Self::Refused(Refusal {
            message: explain(report),
            hint: Some(hint).filter(|hint| !hint.is_empty()),
            reason: report.reason.clone(),
            cause: report.cause.clone(),
        })
    }
}

impl Stop {
    /// An error of the library, in other words.
    pub fn worded(message: String, error: &crate::Error) -> Self {
        let pb::ErrorReport { reason, cause, .. } = (&CallError::from(error.clone())).into();
        Self::Refused(Refusal { message, hint: None, reason, cause })
    }

    /// The same, with `name` for each `field` in its message.
    pub fn replacing(mut self, field: &str, name: &str) -> Self {
        if let Self::Refused(Refusal { message, .. }) = &mut self {
            *message = message.replace(field, name);
        }
        self
    }

    /// What there is to say, unless nothing went wrong.
    pub fn into_refusal(self) -> Option<Refusal> {
        match self {
            Self::Failed(message) => Some(Refusal { message, ..Refusal::default() }),
            Self::Hinted(message, hint) => Some(Refusal { message, hint: Some(hint), ..Refusal::default() }),
            Self::Refused(refusal) => Some(refusal),
            Self::Detached => None,
        }
    }

    /// For a fault on the way to the server.
    pub fn of_transport(message: String, lost: Option<&Lost>) -> Self {
        let hint_among = |hints: &[(&str, &'static str)]| {
            hints.iter().find(|(words, _)| message.contains(words)).map(|&(_, hint)| hint)
        };
        match hint_among(&TLS_HINTS).or(lost.map(Lost::hint)).or(hint_among(&HTTP_HINTS)) {
            Some(hint) => Self::Hinted(message, hint),
            None => Self::Failed(message),
        }
    }
}

pub(super) fn explain(error: &pb::ErrorReport) -> String {
    // The list has more faults than the message has room for.
    let count = error.faults.len().max(error.fault_count as usize);
    match &error.faults[..] {
        [] if error.message.is_empty() => Code::from(error.code).to_string(),
        [] if error.reason.is_empty() => error.message.clone(),
        [] => format!("{} ({})", error.message, error.reason),
        [only] if count == 1 => describe(only),
        listed => {
            let lines: String = listed.iter().map(|fault| format!("\n  {}", describe(fault))).collect();
            let more = (count > listed.len()).then(|| format!("\n  and {} more", count - listed.len()));
            format!("{count} faults:{lines}{}", more.unwrap_or_default())
        }
    }
}

fn describe(fault: &pb::Fault) -> String {
    let field = flag(&fault.field).unwrap_or_else(|| fault.field.clone());
    crate::Fault { field, message: fault.description.clone() }.to_string()
}

/// The flag that sets a request's field, if one does.
fn flag(path: &str) -> Option<String> {
    // A fault in a flag's file is named by the flag, and then by its place in the file.
    for (field, flag) in FILES {
        if let Some(inner) = path.strip_prefix(field) {
            return Some(format!("{flag}{}", inner.replacen('.', ", ", 1)));
        }
    }

    // Any other flag sets the last field of a path that leads only through options.
    let mut parts = path.split('.');
    let field = parts.next_back()?.split('[').next()?;
    if !parts.all(|part| OPTIONS.contains(&part)) {
        return None;
    }
    if let Some((_, flag)) = FLAGS.into_iter().find(|&(known, _)| known == field) {
        return Some(flag.into());
    }

    // These two are parts of the network before they are flags.
    let name = field.replace('_', "-");
    let is_part_of_network = name == "logical" || name == "risk-groups";
    (!is_part_of_network && some_command_has_flag(&name)).then(|| format!("--{name}"))
}

fn some_command_has_flag(name: &str) -> bool {
    let cli = super::Cli::command();
    cli.get_subcommands().flat_map(clap::Command::get_arguments).any(|argument| argument.get_long() == Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_is_named_by_its_flag_and_a_part_of_the_network_by_its_path() {
        assert_eq!(flag("failure_model.fibre_unavailability").unwrap(), "-p");
        assert_eq!(flag("options.constraints.pinned_links[2]").unwrap(), "--pin");
        assert_eq!(flag("options.accuracy.epsilon").unwrap(), "--epsilon");
        for path in ["network.inline.physical.links[0].mttr_hours", "logical.links", "logical", "network", ""] {
            assert_eq!(flag(path), None, "{path}");
        }
    }
}
