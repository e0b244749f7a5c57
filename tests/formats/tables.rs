//! Tables of fibres in delimited text.

use crate::*;

fn unavailability(header: &str, cell: &str) -> f64 {
    unavailabilities(&import(format!("a;b;{header}\nP;Q;{cell}\n")).network)[0]
}

#[test]
fn a_table_as_a_spreadsheet_saves_it_is_the_clean_table() {
    let saved = "sep=;\r\nFibre plant, \"north\";;;;\r\n;;;;\r\n Link ID ;FROM;Node Z;Distance (km);Availability;Owner\r\n\
        f1;Bodø; \"Mo i Rana\" ;1.230,5;99,9 %;\"us;\r\nthem\"\r\n\r\n\
        f2;Mo\u{a0}i  Rana\u{a0};Nord-Odal;410;99,975%\r\n\
        f3;Nord-Odal;Vik;12250 m;0,998;\r\n\
        f4;Vik;Bodø;2 100;99,999\r\nTotal;;;3752,75\r\n;;;;\r\n";
    let imported = import(saved);
    assert_eq!(imported.network, import(CSV).network);
    assert_warns(&imported, &["\"Owner\"", "header is: line 4", "skipped: line 11"]);
    for delimiter in ["\t", "|", ";"] {
        assert_eq!(import(CSV.replace(',', delimiter)).network, imported.network);
    }
}

#[test]
fn a_clean_table_has_no_warnings() {
    assert_eq!(import(CSV).warnings, Vec::<String>::new());
}

#[test]
fn an_availability_becomes_its_exact_complement() {
    for (header, cell) in
        [("availability", "99.99%"), ("Availability (%)", "99,99"), ("% uptime", "99.99"), ("avail", "0.9999")]
    {
        assert_eq!(unavailability(header, cell), 1e-4, "{header}");
    }
    assert_eq!(unavailability("availability", "99.999"), 1e-5);
    assert_eq!(unavailability("availability", "0.99999999999999999999999"), 1e-23);
    assert_eq!(unavailability("availability", "100%"), 0.0);
}

#[test]
fn an_unavailability_keeps_its_sense_and_its_unit() {
    for (header, cell) in [
        ("Un-availability", "1E-04"),
        ("unavailability %", "0.01"),
        ("unavailability", "0,01%"),
        ("Unavailability (ppm)", "100"),
    ] {
        assert_eq!(unavailability(header, cell), 1e-4, "{header}");
    }
}

#[test]
fn a_header_that_only_resembles_a_known_one_is_ignored_by_name() {
    let imported = import("a,b,availability target,1 - availability\nP,Q,0.9,0.1\n");
    assert_eq!(imported.network.fibres()[0].failure.unavailability, None);
    assert_warns(&imported, &["\"availability target\", \"1 - availability\""]);
}

#[test]
fn lengths_and_times_are_converted_from_their_units() {
    let fibre = import("a,b,Length [miles],MTBF (years),mttr_min\nP,Q,10,2,90\n").network.fibres()[0].clone();
    assert!((fibre.length_km.unwrap() - 16.09344).abs() < 1e-12);
    assert_eq!((fibre.failure.mtbf_hours, fibre.failure.mttr_hours), (Some(17520.0), Some(1.5)));
}

#[test]
fn the_other_numbers_of_a_table_tell_thousands_from_a_fraction() {
    let length = |file: &str| lengths(&import(file).network)[0];
    assert_eq!(length("a;b;km;unavailability\nP;Q;1.234;0,001\n"), Some(1234.0));
    assert_eq!(length("a;b;km;unavailability\nP;Q;1,234;0,001\n"), Some(1.234));
    assert_eq!(length("a,b,km\nP,Q,\"1,234\"\nQ,R,0.5\n"), Some(1234.0));
    assert_eq!(length("a,b,km\nP,Q,1.234\n"), Some(1.234));
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line_and_cause() {
    for (file, line, cause) in [
        ("a;b;km\nP;Q;1.234\n", 2, "thousands or a fraction"),
        ("a,b,km\nP,Q,\"1,234\"\n", 2, "thousands or a fraction"),
        ("a;b;km\nP;Q;1,5\nQ;R;2.5\nR;S;1.234\n", 4, "thousands or a fraction"),
        ("a,b,unavailability\nP,Q,0,001\n", 2, "more cells than the header"),
        ("a,b,unavailability,note\nP,Q,0.1,x\nQ,R,0,001\n", 3, "decimal comma"),
        ("a,b,unavailability\nP,Q,99.99\n", 2, "no probability"),
        ("a,b,availability\nP,Q,5\n", 2, "count of nines"),
        ("a,b,availability (%)\nP,Q,0.9999\n", 2, "a fraction"),
        ("a,b,availability\nP,Q,101\n", 2, "above 100%"),
        ("a,b,availability,unavailability\nP,Q,0.99,0.001\n", 2, "contradicts"),
        ("a,b,km\nP,Q,12 furlongs\n", 2, "known unit"),
        ("a,b,km\nP,Q,far\n", 2, "not a number"),
        ("a,b\nP,Q\nR\n", 3, "nothing under \"b\""),
        ("a,b\nParis,Q\nQ,PARIS\n", 3, "only in case"),
        ("a,b\nP,Q\n# Q,R\n", 3, "comment"),
        ("id,a,b\nf,P,Q\nf,P,Q\n", 3, "second link"),
        ("a,b,from,to\nP,Q,x,y\nQ,R,y,x\n", 1, "the ends could be"),
        ("a,b,note\nP,Q,\"open\nQ,R,x\nR,S,\"closed\"\n", 2, "quote"),
        ("A,B,0.001\nB,C,0.002\n", 1, "header"),
        ("a,b\n", 1, "no links"),
    ] {
        assert_mentions(&refusal(file), &[&format!("line {line}:"), cause]);
    }
}

#[test]
fn rows_are_merged_only_if_all_come_both_ways() {
    let fibres = |file: &str| import(file).network.fibres().len();
    assert_eq!(fibres("a,b\nP,Q\nQ,P\nQ,R\nR,Q\n"), 2);
    assert_eq!(fibres("a,b\nP,Q\nQ,P\nQ,R\n"), 3);
    assert_eq!(fibres("a,b\nP,Q\nQ,P\n"), 2);
    assert_eq!(fibres("from,to\nA,B\nA,B\n"), 2);
}

#[test]
fn many_cases_of_one_thing_make_one_warning() {
    let imported = import(format!("a,b,km\nP,Q,1\n{}", "P,P,1\n".repeat(100)));
    assert_eq!(imported.warnings.len(), 1);
    assert_warns(&imported, &["line 3, line 4", "and 94 more"]);
}

#[test]
fn a_name_that_looks_like_a_header_does_not_change_the_delimiter() {
    assert_eq!(site_ids(&import("a,b\nP,x;from;to;km;id\n").network), ["P", "x;from;to;km;id"]);
}

#[test]
fn nothing_in_a_table_is_misread_in_silence() {
    let borrowed = import("a;b;MTBF (h);MTTR (h);Availability\nP;Q;8.760;12;\nQ;R;;;0.999\n");
    assert_warns(&borrowed, &["could be thousands was read as a fraction, as in other columns: line 2"]);
    assert_eq!(unavailabilities(&import("a,b,Unavailability (‰)\nP,Q,0.2\n").network), [2e-4]);
    let groups = import("a,b,duct\nP,Q,NA\nQ,R,–\nR,P,n/a\n").network.to_spec().risk_groups;
    assert_eq!(groups.iter().map(|group| &group.id).collect::<Vec<_>>(), ["NA"]);
    let own = "crosscut_record,id,a,b,length_km\nnode,P,,,5\nnode,Q,,,\nfibre,f,P,Q,\nrisk_group,g,P,Q,\n";
    assert_mentions(&refusal(own), &["line 2: only a fibre has a length", "line 5: only a fibre or a logical_link"]);
}
