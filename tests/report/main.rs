//! `crosscut report` and the example client, run as a user runs them.

mod browser;
mod chromium;
mod client;
mod page;
#[path = "../support/server.rs"]
mod server;

use std::path::PathBuf;
use std::process::Output;

use serde_json::{Value, json};
use server::crosscut;
use tempfile::TempDir;

const NSFNET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");
const HOSTILE: &str = r#"</script></title>"><img src=x onerror=document.title='run'>&amp;{nonce}"#;

/// A folder to make a report in.
struct Desk(TempDir);

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn run(&self, arguments: &[&str]) -> Output {
        crosscut().current_dir(self.0.path()).args(arguments).output().unwrap()
    }

    /// The page, made with time enough for a busy machine.
    #[track_caller]
    fn report(&self, arguments: &[&str]) -> String {
        let output = self.run(&[&["report", "--time-budget", "600"], arguments].concat());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        std::fs::read_to_string(self.page()).unwrap()
    }

    fn page(&self) -> PathBuf {
        self.0.path().join("report.html")
    }
}

/// A triangle of routers on a triangle of fibres. Two links share fibre `ab`, so it alone cuts off `a`.
fn triangle(prefix: &str) -> Value {
    let [a, b, c, ab, bc, ca] = ["a", "b", "c", "ab", "bc", "ca"].map(|name| format!("{prefix}{name}"));
    json!({
        "name": format!("{prefix}triangle"),
        "physical": {
            "nodes": [{"id": a}, {"id": b}, {"id": c}],
            "links": [{"id": ab, "a": a, "b": b}, {"id": bc, "a": b, "b": c}, {"id": ca, "a": c, "b": a}],
        },
        "risk_groups": [{"id": format!("{prefix}duct"), "links": [bc, ca], "unavailability": 0.0}],
        "logical": {"links": [
            {"id": format!("{prefix}1"), "a": a, "b": b, "route": [ab]},
            {"id": format!("{prefix}2"), "a": b, "b": c, "route": [bc]},
            {"id": format!("{prefix}3"), "a": a, "b": c, "route": [ab, bc]},
        ]},
    })
}
