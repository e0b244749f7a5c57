//! Excel workbooks, built here from rows of text.

use crosscut::Error;
use crosscut::formats::{self, Format, MAX_UNPACKED_BYTES, ReadOptions};

use crate::*;

/// A workbook of named sheets, each given as lines of cells between commas.
///
/// A cell is a number if it can be. `%` before one formats it as a percentage, `@` as a date, and `=` makes it the
/// stored value of a formula. `^` merges a cell with the one above.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let relations = |list: String| format!("<Relationships>{list}</Relationships>");
    let relation = |id: usize, kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="r{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let (mut parts, mut names, mut targets) = (Vec::new(), String::new(), String::new());
    for (at, (name, rows)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{at}" r:id="r{at}"/>"#);
        targets += &relation(at, "worksheet", &format!("worksheets/{at}.xml"));
        let merged = merged_cells(rows);
        let rows: String =
            rows.lines().map(|row| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>())).collect();
        parts.push((
            format!("xl/worksheets/{at}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"),
        ));
    }
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    parts.push(("xl/styles.xml".into(), styles.into()));
    parts.push(("xl/workbook.xml".into(), format!("<workbook><sheets>{names}</sheets></workbook>")));
    parts.push(("xl/_rels/workbook.xml.rels".into(), relations(targets)));
    parts.push(("_rels/.rels".into(), relations(relation(0, "officeDocument", "xl/workbook.xml"))));
    zip(&parts)
}

fn merged_cells(rows: &str) -> String {
    let mut ranges = String::new();
    for (row, line) in rows.lines().enumerate() {
        for (column, _) in ('A'..).zip(line.split(',')).filter(|(_, text)| *text == "^") {
            ranges += &format!(r#"<mergeCell ref="{column}{row}:{column}{}"/>"#, row + 1);
        }
    }
    format!("<mergeCells>{ranges}</mergeCells>")
}

fn cell(text: &str) -> String {
    if let Some(value) = text.strip_prefix('=') {
        return format!("<c><f>A1*2</f><v>{value}</v></c>");
    } else if text == "^" {
        return "<c></c>".into();
    }
    let style = ["%", "@"].iter().position(|sign| text.starts_with(sign)).map_or(0, |at| at + 1);
    match text.trim_start_matches(['%', '@']).parse::<f64>() {
        Ok(number) => format!(r#"<c s="{style}"><v>{number}</v></c>"#),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

/// A ZIP archive whose entries are stored as they are.
pub fn zip(parts: &[(String, String)]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    let wide = |number: usize| (number as u32).to_le_bytes();
    for (name, text) in parts {
        let bit = |sum: u32, _| (sum >> 1) ^ ((sum & 1) * 0xEDB8_8320);
        let checksum = !text.bytes().fold(!0, |sum, byte| (0..8).fold(sum ^ u32::from(byte), bit));
        let start = [20, 0, 0, 0, 0, 0, 0, 0, 33, 0];
        let header =
            [&start[..], &checksum.to_le_bytes(), &wide(text.len()), &wide(text.len()), &wide(name.len())].concat();
        directory.extend([b"PK\x01\x02\x14\0", &header[..], &[0; 10], &wide(file.len()), name.as_bytes()].concat());
        file.extend([b"PK\x03\x04", &header[..], name.as_bytes(), text.as_bytes()].concat());
    }
    let count = (parts.len() as u16).to_le_bytes();
    [&file, &directory, &b"PK\x05\x06\0\0\0\0"[..], &count, &count, &wide(directory.len()), &wide(file.len()), &[0; 2]]
        .concat()
}

#[test]
fn a_sheet_is_the_same_network_as_its_csv() {
    let imported = import(workbook(&[("Notes", "Checked in May"), ("Sheet1", &format!("Fibre plant\n\n{CSV}"))]));
    assert_eq!((imported.format, &imported.network), (Format::Workbook, &import(CSV).network));
    assert_warns(&imported, &["sheets or sections were ignored: \"Notes\""]);
}

#[test]
fn a_cell_shown_as_a_percentage_is_not_divided_again() {
    let read = |rows| unavailabilities(&import(workbook(&[("Sheet1", rows)])).network);
    assert_eq!(read("a,b,Unavailability (%)\nP,Q,%0.001\nQ,R,0.1"), [0.001, 0.001]);
    assert_eq!(read("a,b,Availability (%)\nP,Q,%0.999\nQ,R,99.9"), [0.001, 0.001]);
}

#[test]
fn a_number_that_became_a_date_is_refused_by_sheet_and_row() {
    let file = workbook(&[("Plant", "a,b,km\nP,Q,3\nQ,R,@45000")]);
    assert_mentions(&refusal(file), &["sheet \"Plant\" row 3", "a date"]);
}

#[test]
fn sheets_give_nodes_routers_logical_links_and_risk_groups() {
    let network = import(workbook(&[
        ("IP links", "from,to,route\nr1,R,P>Q>R"),
        ("Routers", "router,site\nr1,P"),
        ("Sites", "id,name,lat,lon\n1,P,60,10\n2,Q,61,10\n3,R,62,10"),
        ("Fibres", "id,a,b\nf1,P,Q\nf2,Q,R"),
        ("SRLGs", "id,fibres,mtbf_hours,mttr_hours\nduct,f1 f2,8000,12"),
    ]))
    .network;
    assert_eq!((routes(&network), network.groups()[0].fibres.len()), (vec!["f1 f2".to_string()], 2));
    assert_eq!(lengths(&network)[0].map(f64::round), Some(111.0));
}

#[test]
fn two_sheets_of_fibres_need_a_choice() {
    let file = workbook(&[("Today", "a,b\nP,Q"), ("Planned", "a,b\nP,Q\nQ,R")]);
    assert_mentions(&refusal(&file), &["physical_layer", "\"Today\", \"Planned\""]);
    let options = ReadOptions { physical_layer: Some("planned".into()), ..ReadOptions::default() };
    assert_eq!(formats::read(&file, &options).unwrap().network.fibres().len(), 2);
}

#[test]
fn a_gnpy_workbook_joins_links_across_amplifiers() {
    let imported = import(workbook(&[
        ("Nodes", "A banner\nCity,Latitude,Longitude,Type\nP,,,ROADM\nhut,,,ILA\nshed,,,\nQ,,,ROADM\nR,,,ROADM"),
        (
            "Links",
            ",,east,west\nNode A,Node Z,Distance (km),Distance (km)\nP,hut,10,\nshed,hut,20,25\nshed,Q,30,\nQ,R,5,",
        ),
        ("Eqpt", "Node A,Node Z,amp type\nP,hut,low gain"),
    ]));
    assert_eq!((imported.format, site_ids(&imported.network)), (Format::GnpyWorkbook, vec!["P", "Q", "R"]));
    assert_eq!(lengths(&imported.network), [Some(65.0), Some(5.0)]);
}

#[test]
fn a_workbook_is_never_unpacked_past_the_limit_or_past_what_it_declares() {
    let declaring = |size: usize| {
        let mut file = workbook(&[("Sheet1", CSV)]);
        let entry = file.windows(4).position(|start| start == b"PK\x01\x02").unwrap();
        // The first entry states its size in its own header and in the directory.
        for at in [22, entry + 24] {
            file[at..at + 4].copy_from_slice(&(size as u32).to_le_bytes());
        }
        formats::read(&file, &ReadOptions::default())
    };
    assert!(matches!(declaring(MAX_UNPACKED_BYTES), Err(Error::TooLarge(_))));
    assert_mentions(&declaring(10).unwrap_err().to_string(), &["larger than its declared"]);
}

#[test]
fn a_second_workbooks_sheet_is_said_to_be_ignored_only_if_nothing_reads_it() {
    let book = workbook(&[
        ("IP links", "id,a,b,route\nl,P,Q,f"),
        ("Demands", "source,target,rate\nP,Q,5"),
        ("Risks", "group,fibres,unavailability\nduct,f,0.01"),
    ]);
    let mut files = crosscut::formats::Files::new(b"id,a,b\nf,P,Q\n");
    let about_sheets = |files| -> Vec<(bool, String)> {
        let reading = crosscut::formats::import(files, &Default::default(), &Default::default()).unwrap();
        let notices = reading.notices.into_iter().filter(|notice| notice.message.starts_with("sheets"));
        notices.map(|notice| (notice.can_change_answer, notice.message)).collect()
    };
    files.logical = Some(&book);
    let said = about_sheets(files);
    assert!(
        matches!(&said[..], [(false, demands), (true, risks)] if demands.contains("--demands") && risks.contains("--risk-groups")),
        "{said:?}"
    );
    (files.demands, files.risk_groups) = (Some(&book[..]), Some(&book[..]));
    assert_eq!(about_sheets(files), []);
}

#[test]
fn a_log_in_a_workbook_keeps_its_times_of_day() {
    let network = import("id,a,b\nf1,P,Q").network;
    let read = |log: &[u8]| {
        crosscut::formats::read_outages(log, &network, &Default::default(), &Default::default()).unwrap().log
    };
    let book = workbook(&[("Tickets", "Fibre,Start,End\nf1,@45322.5875,@45323.15")]);
    assert_eq!(read(&book), read(b"Fibre,Start,End\nf1,2024-01-31 14:06,2024-02-01 03:36"));
}
