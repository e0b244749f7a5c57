//! Contracts in files and on the command line.

use crosscut::network::CreditTier;
use serde_json::json;

use super::side_by_side;
use crate::commands::{PAIR, answer, file, run};
use crate::server::Server;
use crate::support::assert_close;
use crate::{assert_mentions, read_with};

#[test]
fn a_demands_own_fee_and_tiers_come_before_the_flags_directly_and_as_a_job() {
    let server = Server::start(&[]);
    let mut network = side_by_side(&[[11_988.0, 12.0]], 0.999);
    let own = json!({"id": "own", "source": "B", "target": "A", "fee": 50, "credits": [{"below": 0.999, "share": 1}]});
    network["demands"].as_array_mut().unwrap().push(own);
    let network = file(server.home.path(), "n.json", &network.to_string());
    let flags =
        ["sla", &network, "--period-hours", "720", "--credit", "99.9%=10%", "--fee", "1000", "--epsilon", "0.05"];

    let found = answer(&flags);
    assert_close(found["demands"][0]["breach"]["value"].as_f64().unwrap(), 0.055832, 1e-5);
    assert_close(found["demands"][1]["expected_credit"]["value"].as_f64().unwrap(), 50.0 * 0.055832, 1e-5);
    assert_close(found["credits"]["expected"]["value"].as_f64().unwrap(), 150.0 * 0.055832, 1e-5);
    assert!(found["demands"][1]["breach"].is_null());
    assert_mentions(&found["warnings"].to_string(), &["no availability", "own"]);
    assert_eq!(answer(&[&flags[..], &["--server", &server.url(), "--job"]].concat()), found);
    assert_mentions(&run(&flags).unwrap(), &["5.5833%", "43.2 min", "f0"]);
}

#[test]
fn the_sigma_that_a_file_keeps_holds_unless_a_flag_gives_another() {
    let folder = tempfile::tempdir().unwrap();
    let mut network = side_by_side(&[[11_988.0, 12.0]], 0.999);
    network["failure_model"] = json!({"repair_sigma": 0.8});
    let network = file(folder.path(), "n.json", &network.to_string());
    assert_eq!(answer(&["sla", &network, "--epsilon", "0.2"])["repair_sigma"], 0.8);
    assert_eq!(answer(&["sla", &network, "--epsilon", "0.2", "--repair-sigma", "1.5"])["repair_sigma"], 1.5);
}

#[test]
fn bad_terms_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let network = file(folder.path(), "n.json", PAIR);
    assert_mentions(&run(&["sla", &network]).unwrap_err(), &["north", "south", "no repair time", "--mttr-hours"]);
    assert_mentions(&run(&["what-if", &network, "--fail", "north", "--hours", "4"]).unwrap_err(), &["south", "mttr"]);
    for (flags, words) in [
        (&["sla", "--period-hours", "0"][..], &["period", "above 0"][..]),
        (&["sla", "--fee", "-5"], &["fee", "-5"]),
        (&["sla", "--credit", "0.999=0.25", "--credit", "0.99=0.1"], &["0.99=0.1", "pays less", "lower availability"]),
        (&["sla", "--credit", "99.9=10"], &["99.9=10", "availability"]),
        (&["sla", "--risk", "1"], &["risk"]),
        (&["sla", "--repair-sigma", "NaN"], &["sigma"]),
        (&["sla", "--restore-seconds", "-1"], &["restore"]),
        (&["what-if", "--fail", "north", "--hours", "0"], &["hours", "above 0"]),
        (&["size", "--max-breach", "0"], &["breach", "above 0"]),
        (&["size", "--period-hours", "24"], &["go with max_breach"]),
    ] {
        assert_mentions(&run(&[flags, &[&network, "--mttr-hours", "12"]].concat()).unwrap_err(), words);
    }
    assert_mentions(&run(&["sla", &network, "--mttr-hours", "1e-9"]).unwrap_err(), &["times in one period", "limit"]);
}

#[test]
fn a_window_names_the_failure_that_would_finish_the_job() {
    let folder = tempfile::tempdir().unwrap();
    let network = file(folder.path(), "n.json", &side_by_side(&[[1000.0, 10.0], [2000.0, 10.0]], 0.999).to_string());
    let flags = ["what-if", &network, "--fail", "f0", "--hours", "6"];
    let demand = &answer(&flags)["window"]["demands"][0];
    assert_close(demand["hit"]["value"].as_f64().unwrap(), -(-6.0_f64 / 2000.0).exp_m1(), 1e-3);
    assert_eq!(demand["single_failures"][0]["id"], "f1");
    assert_mentions(&run(&flags).unwrap(), &["window of 6 hours", "0.29956%"]);
}

#[test]
fn a_table_of_demands_gives_fees_and_tiers() {
    let read = |table: &str| read_with(PAIR, Some(table), |_| {});
    let fees = |table: &str| -> Vec<Option<f64>> {
        read(table).unwrap().network.demands().iter().map(|demand| demand.fee).collect()
    };
    let table = "from,to,rate,Monthly fee (USD),Service credits\nA,B,1,\"$1,200.50\",99.9%=10%; 99%=25%\nB,A,1,,\n";
    assert_eq!(fees(table), [Some(1200.5), None]);
    assert_eq!(
        read(table).unwrap().network.demands()[0].credits,
        [CreditTier::new(0.999, 0.1), CreditTier::new(0.99, 0.25)]
    );
    assert_eq!(fees("from;to;rate;MRC\nA;B;1;1.200,50 EUR\nB;A;1;1.300\n"), [Some(1200.5), Some(1300.0)]);
    assert_eq!(fees("from,to,rate,fee\nA,B,1,€1.200\nB,A,1,\"€950,50\"\n"), [Some(1200.0), Some(950.5)]);
    assert!(read("from,to,rate,fee\nA,B,1.5,€1.200\nB,A,1,€950\n").is_err());
    for table in
        ["Annual fees of 2026\nfrom,to,rate,fee\nA,B,1,12\n", "from,to,rate,fee,currency\nA,B,1,5,EUR\nB,A,1,50,NOK\n"]
    {
        assert_mentions(&format!("{:?}", read(table).unwrap().notices), &["as they stand"]);
    }
    assert_eq!(fees("from,to,rate,Annual fee\nA,B,1,1200\nB,A,1,1200\n"), [None, None]);
    assert_eq!(fees("from,to,rate,direction,fee\nA,B,1,both,100\n"), [Some(50.0), Some(50.0)]);

    for (rows, words) in [
        ("A,B,1,$5,\nB,A,1,€5,\n", &["$", "€", "one currency"][..]),
        ("A,B,1,5k,\n", &["5k", "line 2"]),
        ("A,B,1,-5,\n", &["-5", "fee"]),
        ("A,B,1,5,ten percent\n", &["ten percent", "tiers"]),
    ] {
        assert_mentions(&read(&format!("from,to,rate,fee,credits\n{rows}")).unwrap_err().to_string(), words);
    }
}
