//! GML, GraphML, SNDlib, node-link JSON and GNPy, and the encodings of all text formats.

use crosscut::formats::{self, Format, ReadOptions};

use crate::*;

/// One degree of latitude on a sphere of the Earth's mean radius.
const DEGREE_KM: f64 = 111.195;

#[track_caller]
fn assert_one_degree(length: Option<f64>) {
    assert!((length.unwrap() - DEGREE_KM).abs() < 1e-3, "{length:?}");
}

#[test]
fn each_format_is_recognised_from_its_content() {
    use Format::*;
    let formats = [Gml, GraphMl, SndlibNative, SndlibXml, NodeLink, GnpyJson, Net2Plan, Rfc8345, Csv, Json];
    assert_eq!(SAMPLES.map(|sample| import(sample).format), formats);
}

#[test]
fn encodings_marks_and_line_ends_do_not_change_a_network() {
    for sample in SAMPLES {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{sample}");
        for variant in [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(sample, u16::to_le_bytes),
            utf16(sample, u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(sample).0.into_owned(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
            marked.into_bytes(),
        ] {
            assert_eq!(import(variant).network, import(sample).network);
        }
    }
}

#[test]
fn a_stated_or_declared_encoding_replaces_the_guess() {
    let bytes = encoding_rs::WINDOWS_1250.encode("a,b\nŁódź,Brno\n").0;
    assert_warns(&import(&bytes), &["Windows-1252", "line 2"]);
    let options = ReadOptions { encoding: Some("windows-1250".into()), ..ReadOptions::default() };
    assert_eq!(site_ids(&formats::read(&bytes, &options).unwrap().network), ["Łódź", "Brno"]);
    let declared = SNDLIB_XML.replace("UTF-8", "ISO-8859-2").replace("Bodø", "Łódź");
    assert_eq!(site_ids(&import(encoding_rs::ISO_8859_2.encode(&declared).0).network), ["Łódź", "Mo"]);
}

#[test]
fn one_name_in_two_encodings_is_refused() {
    assert_mentions(&refusal(b"a,b\nA,Bod\xC3\xB8\nBod\xF8,C\n"), &["line 3", "not UTF-8"]);
}

#[test]
fn gml_keeps_parallel_links_and_every_node_whatever_its_label() {
    let imported = import(GML);
    assert_eq!(imported.network.name(), "Coast");
    assert_eq!(site_ids(&imported.network), ["Tromsø", "Bodø", "Vik (2)", "Vik (3)", "4"]);
    assert_eq!(routes(&imported.network), ["Tromsø-Bodø", "Bodø-Tromsø", "e7"]);
    assert_eq!(unavailabilities(&imported.network), [1e-5, 1e-4, 0.002]);
    assert_warns(&imported, &["itself were dropped: line 14", "share a label", "junctions", "\"graphics\""]);
}

#[test]
fn a_length_comes_from_the_file_or_else_from_coordinates() {
    let found = lengths(&import(GML).network);
    assert_one_degree(found[0]);
    assert_eq!(found[1..], [Some(140.0), None]);
}

#[test]
fn broken_gml_is_refused_with_its_line() {
    assert_mentions(&refusal("graph [\n node [ id 0 ]\n node [ id 1\n"), &["line 3", "never closed"]);
    assert_mentions(&refusal("graph [\n node [ id 0 ]\n edge [ source 0 target 9 ] ]"), &["line 3", "\"9\""]);
    assert_mentions(&refusal("graph [\n node [ id 0 ]\n node [ id 0 ] ]"), &["line 3", "second node"]);
}

#[test]
fn graphml_goes_by_attribute_names_with_their_units_and_defaults() {
    let imported = import(GRAPHML);
    assert_eq!(site_ids(&imported.network), ["Bodø & Fauske", "<Narvik>", "n2"]);
    assert_eq!(lengths(&imported.network), [Some(1.7), None]);
    assert_eq!(unavailabilities(&imported.network), [1e-3, 1e-5]);
    assert_warns(
        &imported,
        &["merged into one link: line 10", "worse figures", "no opposite were read as two-way: line 12"],
    );
}

#[test]
fn graphml_that_is_cut_short_or_is_no_plain_graph_is_refused() {
    assert_mentions(&refusal(GRAPHML.replace("</graph>\n</graphml>", "")), &["line 6", "never closed"]);
    assert_mentions(
        &refusal(GRAPHML.replace("<node id=\"n2\"/>", "<node id=\"n2\"><graph/></node>")),
        &["line 12", "group"],
    );
}

#[test]
fn sndlib_links_listed_both_ways_are_one_fibre() {
    let network = import(SNDLIB).network;
    assert_eq!((network.name(), routes(&network)), ("coast", vec!["L1".into(), "L3".into()]));
    assert_one_degree(lengths(&network)[0]);
}

#[test]
fn pixels_give_neither_lengths_nor_coordinates() {
    assert_one_degree(lengths(&import(SNDLIB_XML).network)[0]);
    let whole_numbers = SNDLIB.replace("14.5", "14").replace("17.4 68.4", "17 68");
    for file in [SNDLIB_XML.replace("geographical", "pixel"), SNDLIB.replace("68.4", "368.4"), whole_numbers] {
        let imported = import(file);
        assert_eq!((lengths(&imported.network)[0], imported.network.sites()[0].longitude), (None, None));
        assert_warns(&imported, &["pixels"]);
    }
}

#[test]
fn a_node_link_position_is_a_place_only_if_the_lengths_fit() {
    let imported = import(NODE_LINK);
    assert_eq!((site_ids(&imported.network), lengths(&imported.network)[0]), (vec!["Bodø", "Mo", "2"], Some(130.5)));
    assert_one_degree(lengths(&imported.network)[1]);
    assert_warns(&imported, &["\"weight\""]);
    assert_eq!(lengths(&import(NODE_LINK.replace("130.5", "3")).network), [Some(3.0), None]);
}

#[test]
fn node_link_nodes_without_ids_go_by_position() {
    let network = import(r#"{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0}]}"#).network;
    assert_eq!(routes(&network), ["B-A"]);
}

#[test]
fn json_that_says_one_thing_twice_is_refused() {
    assert_mentions(&refusal(NODE_LINK.replace("\"weight\"", "\"dist\"")), &["\"dist\" comes twice"]);
    let twice =
        r#"{"multigraph": false, "nodes": [{"id": 1}, {"id": 2}], "edges": [{"source": 1, "target": 2}, EDGE]}"#;
    assert_mentions(&refusal(twice.replace("EDGE", r#"{"source": 1, "target": 2}"#)), &["edges[1]", "multigraph"]);
    assert_eq!(import(twice.replace("EDGE", r#"{"source": 2, "target": 1}"#)).network.fibres().len(), 1);
}

#[test]
fn a_gnpy_chain_between_roadms_is_one_fibre() {
    let network = import(GNPY).network;
    assert_eq!((site_ids(&network), lengths(&network)), (vec!["Bodø", "Mo"], vec![Some(150.5)]));
    assert_eq!(network.sites().iter().map(|site| site.latitude).collect::<Vec<_>>(), [Some(67.3), None]);
}

#[test]
fn a_gnpy_line_that_loops_is_refused() {
    let looped = GNPY.replace(r#""out 2", "to_node": "roadm east""#, r#""out 2", "to_node": "amplifier""#);
    assert_mentions(&refusal(looped), &["\"amplifier\"", "branch or meet"]);
}

#[test]
fn a_list_where_gml_should_have_a_figure_is_refused() {
    let gml = "graph [ node [ id 0 unavailability [ value 0.1 ] ] node [ id 1 ] edge [ source 0 target 1 ] ]";
    crate::assert_mentions(&crate::refusal(gml), &["unavailability", "is not a number"]);
}

#[test]
fn a_name_in_a_list_of_risk_groups_may_hold_a_comma() {
    let json = r#"{"nodes": [{"id": "P"}, {"id": "Q"}, {"id": "R"}], "links": [
        {"source": "P", "target": "Q", "srlg": ["Bridge, north"]}, {"source": "Q", "target": "R", "srlg": ["Tunnel, north", 7]}]}"#;
    let table = "a,b,srlg\nP,Q,\"['Bridge, north']\"\nQ,R,\"('Tunnel, north', '7')\"\n";
    for file in [json, table] {
        let mut names: Vec<String> = import(file).network.groups().iter().map(|group| group.id.clone()).collect();
        names.sort();
        assert_eq!(names, ["7", "Bridge, north", "Tunnel, north"], "{file}");
    }
}
