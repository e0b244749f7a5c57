//! A logical layer or risk groups from a second file.

use crosscut::Result;
use crosscut::formats::{self, Imported, ReadOptions};

use crate::*;

fn logical(base: &str, file: &str) -> Result<Imported> {
    formats::read_logical(&import(base).network, file.as_bytes(), &ReadOptions::default())
}

fn groups(base: &str, file: &str) -> Result<Imported> {
    formats::read_risk_groups(&import(base).network, file.as_bytes(), &ReadOptions::default())
}

#[test]
fn a_route_is_sites_or_fibres_between_any_usual_separator() {
    for route in [
        "Bodø > Mo i Rana > Nord-Odal",
        "bodø -> mo i rana -> nord-odal",
        "Nord-Odal - Mo i Rana - Bodø",
        "\"Bodø, Mo i Rana, Nord-Odal\"",
        "\"['Bodø', 'Mo i Rana', 'Nord-Odal']\"",
        "Mo i Rana",
        "f1 f2",
        "f2;f1",
    ] {
        let imported = logical(CSV, &format!("Router A,Router B,Path\nBodø,Nord-Odal,{route}\n")).unwrap();
        assert_eq!(routes(&imported.network), ["f1 f2"], "{route}");
    }
}

#[test]
fn a_pair_with_no_route_stays_unrouted() {
    let imported = logical(CSV, "from,to\nBodø,Vik\nVik,Mo i Rana\n").unwrap();
    assert_eq!(routes(&imported.network), ["", ""]);
    assert_eq!(imported.network.fibres(), import(CSV).network.fibres());
    assert_warns(&imported, &["no route yet: line 2, line 3"]);
}

#[test]
fn routers_stand_at_the_sites_that_the_table_gives() {
    let network = logical(CSV, "id,router a,site a,router b,site b,fibres\nl,r1,Vik,r2,Bodø,f4\n").unwrap().network;
    let routers = network.to_spec().logical.unwrap().routers;
    let places: Vec<_> = routers.iter().map(|router| (router.id.as_str(), router.site.as_str())).collect();
    assert_eq!((places, routes(&network)), (vec![("r1", "Vik"), ("r2", "Bodø")], vec!["f4".to_string()]));
}

#[test]
fn a_route_that_is_wrong_or_open_to_two_readings_is_refused() {
    let numbered = "id,a,b\n3,1,2\n8,1,3\n9,3,2\n";
    for (base, row, cause) in [
        (CSV, "Bodø,Vic,", "no site \"Vic\" (did you mean \"Vik\"?)"),
        (CSV, "Bodø,Nord-Odal,Bodø>Vic>Nord-Odal", "no site or fibre \"Vic\""),
        (CSV, "Bodø,Nord-Odal,Bodø>Nord-Odal", "no fibre joins"),
        (CSV, "Bodø,Nord-Odal,Bodø>Vik", "do not lead"),
        (CSV, "Bodø,Nord-Odal,f1", "do not lead"),
        ("a,b\nP,Q\nP,Q\n", "P,Q,P>Q", "several fibres join"),
        (numbered, "1,2,3", "two ways"),
    ] {
        assert_mentions(&logical(base, &format!("a,b,route\n{row}\n")).unwrap_err().to_string(), &["line 2", cause]);
    }
    assert_eq!(routes(&logical(numbered, "a,b,via\n1,2,3\n").unwrap().network), ["8 9"]);
}

#[test]
fn a_logical_layer_comes_from_our_json_or_from_any_graph() {
    let json = r#"{"logical": {"links": [{"id": "l", "a": "Vik", "b": "Bodø", "route": ["f4"]}]}}"#;
    assert_eq!(routes(&logical(CSV, json).unwrap().network), ["f4"]);
    let gml = r#"graph [ node [ id 0 label "VIK" ] node [ id 1 label "Bodø" ] edge [ source 0 target 1 ] ]"#;
    let network = logical(CSV, gml).unwrap().network;
    assert_eq!((routes(&network), network[network.routers()[0].site].id.as_str()), (vec![String::new()], "Vik"));
}

#[test]
fn risk_groups_are_the_same_by_list_by_row_by_ends_and_in_json() {
    let json = r#"{"risk_groups": [{"id": "duct", "links": ["f1", "f4"], "nodes": ["Vik"], "unavailability": 1e-4}]}"#;
    for table in [
        "id,links,nodes,unavailability\nduct,f1;f4,Vik,1e-4\nTotal,,,1e-4\n",
        "SRLG;Fibre;Site;Availability\nduct;f1;;99,99%\nduct;f4;Vik;\nduct;f1;;99,99%\n",
        "risk group,from,to,node,unavailability\nduct,Mo i Rana,Bodø,Vik,0.0001\nduct,Bodø,Vik,,\n",
    ] {
        assert_eq!(groups(CSV, table).unwrap().network, groups(CSV, json).unwrap().network);
    }
}

#[test]
fn a_second_file_gives_figures_to_groups_that_a_column_named() {
    let base = "id,a,b,srlg\nf1,P,Q,duct;bridge\nf2,Q,R,duct\n";
    assert_warns(&import(base), &["risk groups have no failure data", "--ignore-column: \"duct\", \"bridge\""]);
    let found = groups(base, "srlg,unavailability\nduct,0.25\n").unwrap().network.to_spec().risk_groups;
    assert_eq!((found[0].fibres.join(" "), found[0].failure.unavailability), ("f1 f2".into(), Some(0.25)));
    assert_eq!(found[1].fibres, ["f1"]);
}

#[test]
fn risk_groups_that_contradict_or_name_nothing_are_refused() {
    let error = groups(CSV, "id,links,unavailability\ng,f1,0.1\ng,f2,0.2\nh,f1 f9,0.1\nDraft\n").unwrap_err();
    assert_mentions(
        &error.to_string(),
        &["line 3: an earlier row", "line 4: there is no fibre \"f9\"", "line 5: \"Draft\""],
    );
    assert_mentions(&groups(CSV, GML).unwrap_err().to_string(), &["no risk groups"]);
}

#[test]
fn a_second_file_loses_no_member_or_figure_of_a_group() {
    let base = r#"{"physical": {"nodes": [{"id": "P"}, {"id": "Q"}, {"id": "R"}],
        "links": [{"id": "f1", "a": "P", "b": "Q"}, {"id": "f2", "a": "Q", "b": "R"}]},
        "risk_groups": [{"id": "duct", "links": ["f2"], "unavailability": 0.25}]}"#;
    let duct = groups(base, "srlg,fibres,mttr\nduct,f1,12\n").unwrap().network.to_spec().risk_groups.remove(0);
    assert_eq!(duct.fibres, ["f2", "f1"]);
    assert_eq!((duct.failure.unavailability, duct.failure.mttr_hours), (Some(0.25), Some(12.0)));
    let error = groups(base, "srlg,fibres,from,to\nduct,f1,Q,R\n").unwrap_err();
    assert_mentions(&error.to_string(), &["line 2: no listed fibre joins"]);
}

#[test]
fn a_dash_is_no_name_but_na_is() {
    let base = "id,a,b\nf1,RM,NA\nf2,NA,BA\n";
    assert_eq!(routes(&logical(base, "a,b,via\nRM,BA,NA\nRM,NA,–\n").unwrap().network), ["f1 f2", ""]);
    let found = groups(base, "srlg,fibres,from,to,unavailability\nduct,f2,-,-,0.001\n").unwrap().network.to_spec();
    assert_eq!(found.risk_groups[0].fibres, ["f2"]);
}

#[test]
fn routes_and_capacities_under_unknown_headers_are_warned_of() {
    let mut files = crosscut::formats::Files::new(b"a,b\nP,Q\nQ,R\nR,P\n");
    files.logical =
        Some("From;To;Διαδρομή;Μέγεθος;Σχόλιο\nP;R;P > Q > R;100G;P to R\nP;Q;P > Q;2x100G;old\n".as_bytes());
    let mut choices = crosscut::formats::Choices::default();
    choices.require_traffic = true;
    let reading = crosscut::formats::import(files, &choices, &Default::default()).unwrap();
    let is_warned_of =
        |header| reading.notices.iter().any(|notice| notice.can_change_answer && notice.message.contains(header));
    assert_eq!(["Διαδρομή", "Μέγεθος", "Σχόλιο"].map(is_warned_of), [true, true, false], "{:?}", reading.notices);
}
