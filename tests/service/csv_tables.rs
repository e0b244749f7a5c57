//! `--csv`, and tables with users' text in them.

use std::collections::HashMap;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::command_line::{complaint, printed};

fn rows(arguments: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(printed(arguments).as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn as_json(arguments: &str) -> Value {
    serde_json::from_str(&printed(&format!("{arguments} --json"))).unwrap()
}

/// A ring with a fibre of each of these names.
fn ring(home: &TempDir, names: &[&str]) -> String {
    let fibre = |(at, name)| json!({"id": name, "a": format!("s{at}"), "b": format!("s{}", (at + 1) % names.len())});
    let sites: Vec<Value> = (0..names.len()).map(|at| json!({"id": format!("s{at}")})).collect();
    let fibres: Vec<Value> = names.iter().enumerate().map(fibre).collect();
    let path = home.path().join("ring.json");
    std::fs::write(&path, json!({"physical": {"nodes": sites, "links": fibres}}).to_string()).unwrap();
    path.display().to_string()
}

#[test]
fn every_command_with_a_table_prints_rows_of_it() {
    let plain = "examples/nsfnet.json";
    let loaded = "examples/nsfnet-traffic.json";
    for (command, column) in [
        (format!("analyze {plain}"), "unreliability.upper"),
        (format!("cuts {plain}"), "probability"),
        (format!("risks {plain}"), "saved_minutes_per_year.lower"),
        (format!("what-if {plain} --fail Urbana-Seattle"), "unreliability"),
        (format!("what-if {loaded} --fail Urbana-Seattle"), "unavailability"),
        (format!("what-if {loaded} --calendar examples/works.ics"), "works"),
        (format!("polynomial {plain}"), "count"),
        (format!("polynomial {plain} -p 0.01"), "unreliability"),
        (format!("compare {plain} {plain}"), "better"),
        (format!("route {plain} --method shortest"), "route"),
        (format!("reroute {plain} --kicks 0"), "link.route"),
        (format!("augment {plain} --links 1 --kicks 0"), "link.route"),
        (format!("protect {plain} --links 1"), "backup_route"),
        (format!("new-fibres {plain} --candidates examples/candidates.csv"), "fibre.id"),
        (format!("disasters {plain} --radius-km 100"), "centre.latitude"),
        ("corridors examples/alps.kml --cuts-per-km-year 0.002 --mttr-hours 12".into(), "shared_km"),
        (format!("fit {plain} --outages examples/outages.csv"), "failures_per_year.upper"),
        (format!("traffic {loaded}"), "unavailability.upper"),
        (format!("size {loaded} --tolerate 1 --from-scratch"), "capacity_after"),
        (format!("headroom {loaded}"), "confidence"),
        (format!("admit {loaded} --from Boulder --to Urbana --rate 2 --availability 0.999"), "admission.decision"),
        (format!("slice {plain}"), "survivable_probability"),
        (format!("inspect {plain}"), "edge_connectivity"),
        (format!("stress {plain} -p 0.1"), "all_terminal.unreliability"),
        (format!("convert {plain}"), "length_km"),
    ] {
        let rows = rows(&format!("{command} --csv"));
        assert!(
            rows.first().and_then(|row| row.get(column)).is_some_and(|cell| !cell.is_empty()),
            "{command}: {rows:?}"
        );
    }
}

#[test]
fn csv_has_every_row_and_digit_of_the_json_and_leaves_missing_figures_empty() {
    let command = "traffic examples/nsfnet-traffic.json";
    let whole = as_json(command);
    let demands = rows(&format!("{command} --top 2 --csv"));
    assert_eq!(demands.len(), whole["demands"].as_array().unwrap().len());
    for (row, demand) in demands.iter().zip(whole["demands"].as_array().unwrap()) {
        assert_eq!(row["id"], demand["id"]);
        assert_eq!(row["unavailability"].parse().ok(), demand["unavailability"]["value"].as_f64());
        assert_eq!(row["unavailability.upper"].parse().ok(), demand["unavailability"]["upper"].as_f64());
        let [down, up] =
            ["unavailability.upper", "availability_at_least"].map(|name| row[name].parse::<f64>().unwrap());
        assert!(1.0 - up >= down && 1.0 - up < down + 1e-15, "{row:?}");
        assert_eq!(row["minutes_a_year_at_most"].parse(), Ok(down * 525_600.0));
        assert_eq!(row["target_availability"].parse().ok(), demand["availability"].as_f64());
    }
    let outages = rows(&format!("{command} --csv=demands.outages"));
    let of_first = outages.iter().filter(|row| row["demands.id"] == demands[0]["id"]).count();
    assert_eq!(of_first, whole["demands"][0]["outages"].as_array().unwrap().len());
    assert!(complaint(&format!("{command} --csv=lnks")).contains("summary, demands, demands.outages"));

    let home = TempDir::new().unwrap();
    let cuts = rows(&format!("cuts {} --csv", ring(&home, &["a", "b", "c"])));
    assert!(cuts.len() == 3 && cuts.iter().all(|cut| cut["probability"].is_empty() && cut["risks"].contains('|')));
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let home = TempDir::new().unwrap();
    let names = ["=1+1", "@SUM(A1)", "-2", "007", "1-2", "a,\"b\"", "x;=1", "東京"];
    let risks = rows(&format!("risks {} -p 0.01 --csv", ring(&home, &names)));
    let mut cells: Vec<&str> = risks.iter().map(|row| &*row["risk"]).collect();
    cells.sort_unstable();
    assert_eq!(cells, ["'-2", "'007", "'1-2", "'=1+1", "'@SUM(A1)", "'x;'=1", "a,\"b\"", "東京"]);
}

#[test]
fn columns_line_up_beside_wide_and_combining_characters() {
    let home = TempDir::new().unwrap();
    // Each takes six places on a terminal.
    let names = ["東京都", "Zu\u{308}rich", "Geneva", "🚀🚀🚀"];
    let table = printed(&format!("risks {} -p 0.01", ring(&home, &names)));
    let gaps: Vec<usize> = table
        .lines()
        .filter_map(|line| line.split_once("  ").filter(|_| line.contains(" 0.01 ")))
        .map(|(_, rest)| rest.len() - rest.trim_start().len())
        .collect();
    assert_eq!(gaps, [0; 4], "{table}");
}
