//! A clean table, rewritten at random in the ways that planners write tables, is the same network or is refused.

use std::collections::BTreeSet;

use crosscut::formats::{self, ReadOptions};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::workbooks::workbook;
use crate::*;

/// Each site's spellings. The first is its own.
const SITES: [[&str; 3]; 6] = [
    ["Malmö", "Malmo\u{308}", "Malmö\u{200b}"],
    ["St. Olav", "St Olav", "St.Olav"],
    ["2", "2.0", "２"],
    ["Mo i Rana", "Mo\u{a0}i Rana", "Mo iRana"],
    ["A", "Ａ", "A"],
    ["B", "B", "B."],
];

struct Fibre {
    ends: [usize; 2],
    metres: u32,
    ducts: [&'static str; 2],
    is_planned: bool,
}

/// A header and its cells.
type Column = (String, Vec<String>);
/// Ends, metres and ducts.
type Facts = BTreeSet<([usize; 2], u32, BTreeSet<String>)>;

/// A ring with two chords, of which one may be planned.
fn fibres(random: &mut Random) -> Vec<Fibre> {
    let ring = (0..SITES.len()).map(|at| [at, (at + 1) % SITES.len()]);
    let fibre = |(at, ends)| Fibre {
        ends,
        metres: random.random_range(100..9_000) * 10,
        ducts: [["", "101", "102"].choose(random).unwrap(), ["", "", "103"].choose(random).unwrap()],
        is_planned: at == 7 && random.random(),
    };
    ring.chain([[0, 2], [4, 1]]).enumerate().map(fibre).collect()
}

fn facts_of_fibres(fibres: &[Fibre]) -> Facts {
    let facts = |fibre: &Fibre| {
        let ducts = fibre.ducts.iter().filter(|duct| !duct.is_empty()).map(ToString::to_string).collect();
        ([fibre.ends[0].min(fibre.ends[1]), fibre.ends[0].max(fibre.ends[1])], fibre.metres, ducts)
    };
    fibres.iter().filter(|fibre| !fibre.is_planned).map(facts).collect()
}

fn facts_of_network(network: &Network) -> Facts {
    let spec = network.to_spec();
    let site =
        |name: &str| SITES.iter().position(|spellings| spellings.iter().any(|one| one.replace('\u{a0}', " ") == name));
    let facts = |fibre: &crosscut::network::FibreSpec| {
        let (a, b) = (site(&fibre.a).unwrap(), site(&fibre.b).unwrap());
        let ducts = spec.risk_groups.iter().filter(|group| group.fibres.contains(&fibre.id));
        (
            [a.min(b), a.max(b)],
            (fibre.length_km.unwrap() * 1000.0).round() as u32,
            ducts.map(|g| g.id.clone()).collect(),
        )
    };
    spec.fibres.iter().map(facts).collect()
}

/// The rows: each fibre once, or each both ways but for perhaps one.
fn rows<'f>(fibres: &'f [Fibre], random: &mut Random) -> Vec<(&'f Fibre, [usize; 2])> {
    let mut rows: Vec<_> = fibres.iter().map(|fibre| (fibre, fibre.ends)).collect();
    if random.random_bool(0.3) {
        let missing = usize::from(random.random::<bool>());
        rows.extend(fibres.iter().skip(missing).map(|fibre| (fibre, [fibre.ends[1], fibre.ends[0]])));
    }
    rows.shuffle(random);
    rows
}

/// The columns, and the row of units if there is one.
fn columns(fibres: &[Fibre], random: &mut Random) -> (Vec<Column>, Option<&'static str>) {
    let rows = rows(fibres, random);
    let column = |header: &str, cell: &mut dyn FnMut(&Fibre, [usize; 2]) -> String| -> Column {
        (header.into(), rows.iter().map(|&(fibre, ends)| cell(fibre, ends)).collect())
    };
    let ends = [["From", "To"], ["Site A", "Site Z"], ["Side A", "Side Z"], ["A-End", "B-End"], ["node1", "node2"]];
    let ends = *ends.choose(random).unwrap();
    let mut columns: Vec<Column> =
        (0..2).map(|end| column(ends[end], &mut |_, at| SITES[at[end]].choose(random).unwrap().to_string())).collect();

    let (km, metres) = (|f: &Fibre| (f64::from(f.metres) / 1000.0).to_string(), |f: &Fibre| f.metres.to_string());
    let mut unit_row = None;
    match random.random_range(0..4) {
        0 => columns.push(column("Length (km)", &mut |fibre, _| km(fibre))),
        1 => columns.push(column("distance", &mut |fibre, _| metres(fibre) + " m")),
        2 => {
            let in_km = |fibre: &Fibre| fibre.ends[0].is_multiple_of(2);
            columns.push(column("Length", &mut |fibre, _| if in_km(fibre) { km(fibre) } else { metres(fibre) }));
            columns.push(column("Unit", &mut |fibre, _| if in_km(fibre) { "km" } else { "m" }.into()));
        }
        _ => {
            columns.push(column("Length", &mut |fibre, _| metres(fibre)));
            unit_row = Some("m");
        }
    }
    let (blank, suffix) = *[("", ""), ("NaN", ".0"), ("-", "")].choose(random).unwrap();
    for (at, header) in ["SRLG 1", "SRLG 2"].into_iter().enumerate() {
        columns.push(column(header, &mut |f, _| {
            if f.ducts[at].is_empty() { blank.into() } else { f.ducts[at].to_string() + suffix }
        }));
    }
    let (header, live, planned) =
        *[("Status", "Active", "Planned"), ("In service", "yes", "no")].choose(random).unwrap();
    columns.push(column(header, &mut |fibre, _| if fibre.is_planned { planned } else { live }.into()));

    for (header, values) in [
        ("Source", ["survey", "GIS"]),
        ("Start", ["2024-01-01", "2025-06-30"]),
        ("End", ["31/12/2028", "01/01/2030"]),
        ("Fibres", ["48", "96"]),
        ("Risk", ["High", "Low"]),
        ("Conduit", ["yes", "no"]),
    ] {
        if random.random_bool(0.4) {
            columns.push(column(header, &mut |_, _| values.choose(random).unwrap().to_string()));
        }
    }
    columns.shuffle(random);
    (columns, unit_row)
}

fn file(fibres: &[Fibre], random: &mut Random) -> Vec<u8> {
    let (columns, unit_row) = columns(fibres, random);
    let mut lines: Vec<Vec<&str>> = vec![columns.iter().map(|column| column.0.as_str()).collect()];
    lines.extend(
        unit_row.map(|unit| columns.iter().map(|column| if column.0 == "Length" { unit } else { "" }).collect()),
    );
    lines.extend((0..columns[0].1.len()).map(|at| columns.iter().map(|column| column.1[at].as_str()).collect()));
    if random.random_bool(0.3) {
        lines.insert(0, vec!["Northern ring"]);
    }
    if random.random_bool(0.3) {
        lines.extend([vec![], vec!["Demands"], vec!["source", "target", "traffic"], vec!["A", "Malmö", "10"]]);
    }
    let join = |delimiter: &str| lines.iter().map(|line| line.join(delimiter)).collect::<Vec<_>>().join("\n");
    match *[",", ";", "\t", "   ", "workbook"].choose(random).unwrap() {
        "workbook" => workbook(&[("Sheet1", &join(","))]),
        delimiter => join(delimiter).into_bytes(),
    }
}

#[test]
fn a_rewritten_table_is_the_same_network_or_is_refused() {
    const CASES: u64 = 1500;
    let mut refused = 0;
    for seed in 0..CASES {
        let mut random = Random::seed_from_u64(seed);
        let fibres = fibres(&mut random);
        let file = file(&fibres, &mut random);
        let Ok(Imported { network, .. }) = formats::read(&file, &ReadOptions::default()) else {
            refused += 1;
            continue;
        };
        let (expected, shown) = (facts_of_fibres(&fibres), String::from_utf8_lossy(&file));
        assert_eq!((network.sites().len(), network.fibres().len()), (SITES.len(), expected.len()), "{seed}:\n{shown}");
        assert_eq!(facts_of_network(&network), expected, "{seed}:\n{shown}");
    }
    // Only space-aligned text with empty cells is beyond reading.
    assert!(refused < CASES / 7, "{refused} were refused");
}
