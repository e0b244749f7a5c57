//! Series of demands, from tables with times and from SNDlib's dynamic matrices.

use std::io::Write;

use crosscut::formats::DateOrder;
use crosscut::network::Timeline;

use crate::planner::{FIBRES, Set, demands, network};
use crate::workbooks::{workbook, zip};
use crate::*;

/// 2 March 2026 at 00:00 UTC.
const MONDAY: i64 = 1_772_409_600;

/// "Bern>Thun 1 2 3" for each demand.
#[track_caller]
fn series(set: &Set) -> Vec<String> {
    let spell = |rates: &[f64]| rates.iter().map(|rate| format!(" {rate}")).collect::<String>();
    set.read().network.demands().iter().map(|demand| demand.id.clone() + &spell(&demand.rates)).collect()
}

#[track_caller]
fn timeline(set: &Set) -> Option<Timeline> {
    set.read().network.stated_timeline()
}

/// One pair's rates at times of 2 March 2026.
fn on_monday(rates: &[(&str, &str)]) -> Set {
    let rows: String = rates.iter().map(|(time, rate)| format!("2026-03-02 {time},{rate},1\n")).collect();
    demands(format!("time,Bern>Thun,Thun>Bern\n{rows}"))
}

#[test]
fn both_layouts_give_the_same_series_in_text_and_in_workbooks() {
    let wide = "time,Bern>Thun,Thun -> Bern\n2026-03-02T00:00Z,1,4\n2026-03-02T00:15Z,3,0\n2026-03-02T00:30Z,2,6\n";
    let newest_first = "Date,Time,From,To,Rate\n02.03.2026,00:30,Bern,Thun,2\n02.03.2026,00:15,Bern,Thun,3\n\
        02.03.2026,00:00,Bern,Thun,1\n02.03.2026,00:30,Thun,Bern,6\n02.03.2026,00:15,Thun,Bern,0\n02.03.2026,00:00,Thun,Bern,4\n";
    let unix =
        "Traffic in Mb/s\nts;Bern>Thun;Thun>Bern\n1772409600;1000,0;4000\n1772410500;3000;0\n1772411400;2000;6000\n";
    let time_last = "Bern>Thun,Thun>Bern,time\nMb/s,Gb/s,UTC\n1000,4,2026-03-02 00:00\n3000,0,2026-03-02 00:15\n2000,6,2026-03-02 00:30";
    let dates = "When,Bern>Thun,Thun>Bern\n@46083,1,4\n@46083.010416667,3,0\n@46083.020833333,2,6";
    let listed_dates = "Start,From,To,Rate\n@46083,Bern,Thun,1\n@46083,Thun,Bern,4\n@46083.010416667,Bern,Thun,3\n\
        @46083.010416667,Thun,Bern,0\n@46083.020833333,Bern,Thun,2\n@46083.020833333,Thun,Bern,6";
    for (at, set) in [
        demands(wide),
        demands(newest_first),
        demands(unix),
        demands(time_last),
        demands(gzip(wide.as_bytes())),
        demands(workbook(&[("Week", dates)])),
        demands(workbook(&[("Week", listed_dates)])),
        network(workbook(&[("Fibres", FIBRES), ("Demands", dates)])),
    ]
    .iter()
    .enumerate()
    {
        assert_eq!(series(set), ["Bern>Thun 1 3 2", "Thun>Bern 4 0 6"], "{at}");
        assert_eq!(timeline(set), Some(Timeline::new(MONDAY, 900)), "{at}");
        assert_eq!(set.warnings(), "", "{at}");
    }
}

#[test]
fn a_long_list_is_read_past_its_first_rows_with_each_demands_own_terms() {
    const SLOTS: usize = 4000;
    let mut list = String::from("timestamp,name,source,target,priority,rate,unit\n");
    for (name, priority) in [("voice", 5), ("bulk", 0)] {
        for slot in 0..SLOTS {
            let rate = if slot % 2 == 0 { format!("{slot},Gb/s") } else { format!("{slot}000,Mb/s") };
            list += &format!("{},{name},Bern,Thun,{priority},{rate}\n", MONDAY + 60 * slot as i64);
        }
    }
    let network = demands(&list).read().network;
    let expected: Vec<f64> = (0..SLOTS).map(|slot| slot as f64).collect();
    let terms: Vec<_> = network.demands().iter().map(|demand| (&*demand.id, demand.priority)).collect();
    assert_eq!(terms, [("voice", 5), ("bulk", 0)]);
    assert!(network.demands().iter().all(|demand| demand.rates == expected));
    demands(list + "soon,bulk,Bern,Thun,0,1,Gb/s\n").assert_refused(&["line 8002", "soon"]);
}

#[test]
fn a_date_that_is_only_a_note_makes_no_series() {
    let orders = demands("From,To,Rate,Order date\nBern,Thun,1,2025-01-01\nThun,Bern,2,2025-06-01\n");
    assert_eq!(orders.rates(), ["Bern>Thun 1", "Thun>Bern 2"]);
    assert!(!orders.read().network.has_series());
}

#[test]
fn a_list_whose_demands_are_named_after_their_pairs_is_no_table_of_pairs() {
    let timed = "time,id,from,to,rate\n08:00,Bern>Thun,Bern,Thun,1G\n09:00,Bern>Thun,Bern,Thun,2G\n";
    assert_eq!(series(&demands(timed)), ["Bern>Thun 1 2"]);
    let numbered = demands("no,id,from,to,rate\n1,Bern>Thun,Bern,Thun,1\n2,Thun>Bern,Thun,Bern,2\n");
    assert_eq!(numbered.rates(), ["Bern>Thun 1", "Thun>Bern 2"]);
}

#[test]
fn the_example_day_fits_the_example_network() {
    let day = network(include_str!("../../examples/nsfnet-traffic.json"));
    let network = day.with_demands(include_str!("../../examples/nsfnet-day.csv")).read().network;
    assert_eq!([network.demands().len(), network.slots()], [56, 24]);
}

#[test]
fn a_missing_rate_is_filled_with_a_warning_or_refused_and_is_never_zero() {
    let gap = on_monday(&[("00:00", "2"), ("00:05", "3"), ("00:15", "7"), ("00:20", "1")]);
    assert_eq!(series(&gap)[0], "Bern>Thun 2 3 7 7 1");
    assert_mentions(&gap.warnings(), &["were filled", "2026-03-02T00:10:00Z (1 slot)"]);

    let blank = on_monday(&[("00:00", "2"), ("00:05", ""), ("00:10", "1"), ("00:15", "NaN"), ("00:20", "4")]);
    assert_eq!(series(&blank)[0], "Bern>Thun 2 2 1 4 4");
    assert_mentions(&blank.warnings(), &["\"Bern>Thun\" (2 of 5)"]);

    on_monday(&[("00:00", "2"), ("00:05", ""), ("00:10", "")]).assert_refused(&["Bern>Thun", "no rate at 2 of 3"]);
    on_monday(&[("00:00", "2"), ("00:05", "1"), ("09:00", "1")]).assert_refused(&["have no rates", "00:10"]);
    on_monday(&[("00:00", "2"), ("00:05", "lots")]).assert_refused(&["line 3", "lots"]);
    demands("time,from,to,rate\n1,Bern,Thun,1\n2,Bern,Thun,2\n1,Thun,Bern,\n").assert_refused(&["line 4", "no rate"]);
}

#[test]
fn a_long_gap_takes_the_rates_of_the_day_before() {
    let hours = (0..60).filter(|hour| !(34..38).contains(hour));
    let rows: String = hours.map(|hour| format!("{hour},{}\n", 12 - (hour % 24_i32 - 12).abs())).collect();
    let set = demands(format!("hour,Bern>Thun\n{rows}"));
    assert_eq!(set.read().network.demands()[0].rates[33..39], [9.0, 10.0, 11.0, 12.0, 11.0, 10.0]);
    assert_eq!(timeline(&set), None);
}

#[test]
fn repeated_times_and_uneven_steps_are_settled_with_a_warning_or_refused() {
    let twice = on_monday(&[("00:00", "2"), ("00:05", "3"), ("00:05", "3"), ("00:10", "1")]);
    assert_eq!(series(&twice)[0], "Bern>Thun 2 3 1");
    assert_mentions(&twice.warnings(), &["counted once"]);
    on_monday(&[("00:00", "2"), ("00:05", "3"), ("00:05", "4")]).assert_refused(&["two rates", "00:05", "Bern>Thun"]);

    let polled = on_monday(&[("00:00:00", "1"), ("00:05:02", "2"), ("00:09:59", "3"), ("00:15:01", "4")]);
    assert_eq!(timeline(&polled), Some(Timeline::new(MONDAY, 300)));
    assert_mentions(&polled.warnings(), &["moved"]);
    on_monday(&[("00:00", "1"), ("00:10", "1"), ("00:20", "1"), ("00:25", "1"), ("00:35", "1")])
        .assert_refused(&["uneven", "00:25"]);
}

#[test]
fn the_hour_that_clocks_repeat_needs_a_zone_and_then_keeps_its_order() {
    let rows = ["01:00,1", "02:00,2", "02:00,3", "03:00,4"].map(|row| format!("2026-10-25 {row}\n"));
    for rows in [rows.concat(), rows.iter().rev().cloned().collect()] {
        let mut set = demands(format!("time,Bern>Thun\n{rows}"));
        set.assert_refused(&["two rates", "--time-zone"]);
        set.choices.times.time_zone = Some("Europe/Zurich".into());
        assert_eq!(series(&set), ["Bern>Thun 1 2 3 4"]);
        assert_mentions(&set.warnings(), &["summer time"]);
    }
    let spring =
        demands("time (Europe/Zurich),Bern>Thun\n2026-03-29 00:00,1\n2026-03-29 01:00,2\n2026-03-29 03:00,3\n");
    assert_eq!((series(&spring), spring.warnings()), (vec!["Bern>Thun 1 2 3".to_string()], String::new()));
}

#[test]
fn the_order_of_a_dates_numbers_is_shown_or_chosen_and_never_guessed() {
    let shown = demands("date,Bern>Thun\n03/11/2026,1\n03/12/2026,2\n03/13/2026,3\n");
    assert_eq!(timeline(&shown), Some(Timeline::new(MONDAY + 9 * 86_400, 86_400)));
    let mut open = demands("date,Bern>Thun\n02/03/2026,1\n03/03/2026,2\n");
    open.assert_refused(&["line 2", "--date-order"]);
    open.choices.times.date_order = Some(DateOrder::DayFirst);
    assert_eq!(timeline(&open), Some(Timeline::new(MONDAY, 86_400)));
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn tar(files: &[(String, String)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

/// Three matrices in no order, of which one lacks a demand, and an empty one between them.
fn matrices(as_xml: bool) -> Vec<(String, String)> {
    let both = |there: u32, back: u32| vec![("Bern", "Thun", there), ("Thun", "Bern", back)];
    let all =
        [("0015", both(500, 250)), ("0000", both(1000, 4000)), ("0010", vec![]), ("0005", both(3000, 0)[..1].into())];
    let mut files = Vec::new();
    for (time, demands) in all {
        let demands = demands.iter().map(|(a, b, rate)| match as_xml {
            true => format!(
                "<demand id=\"{a}_{b}\"><source>{a}</source><target>{b}</target><demandValue> {rate} </demandValue></demand>"
            ),
            false => format!("  {a}_{b} ( {a} {b} ) 1 {rate} UNLIMITED\n"),
        });
        let demands: String = demands.collect();
        let content = if as_xml {
            let meta = format!("<meta><time>20260302-{time}</time><unit>MBITPERSEC</unit></meta>");
            format!("<network>{meta}<networkStructure/><demands>{demands}</demands></network>")
        } else {
            let meta = format!("META (\n  granularity = 5min\n  time  = 20260302-{time}\n  unit  = MBITPERSEC\n)");
            format!("?SNDlib native format\n{meta}\nNODES (\n  Bern ( 7 47 )\n)\nLINKS (\n)\nDEMANDS (\n{demands})\n")
        };
        let name = format!("{}/demandMatrix-20260302-{time}.{}", "long".repeat(30), if as_xml { "xml" } else { "txt" });
        files.push((name, content));
    }
    files
}

#[test]
fn an_archive_of_sndlibs_matrices_is_a_series_in_either_format() {
    for files in [matrices(false), matrices(true)] {
        for archive in [tar(&files), gzip(&tar(&files)), zip(&files)] {
            let set = demands(archive);
            assert_eq!(series(&set), ["Bern_Thun 1 3 3 0.5", "Thun_Bern 4 0 0.25 0.25"]);
            assert_eq!(timeline(&set), Some(Timeline::new(MONDAY, 300)));
            assert_mentions(&set.warnings(), &["send nothing", "\"Thun_Bern\" (1 of 3)", "were filled", "not read"]);
        }
    }
}

#[test]
fn a_damaged_archive_or_matrix_is_refused() {
    let mut files = matrices(false);
    let packed = gzip(&tar(&files));
    demands(&packed[..packed.len() - 5]).assert_refused(&["archive cannot be read"]);
    files[1].0 = "second.txt".into();
    files[1].1 = files[1].1.replace("1 4000", "1 x");
    demands(tar(&files)).assert_refused(&["second.txt", "line 14"]);
    files[1].1 = files[0].1.trim_end_matches([')', '\n']).into();
    demands(tar(&files)).assert_refused(&["second.txt", "never closed"]);
    demands(zip(&[("notes.txt".into(), "none".into())])).assert_refused(&["none of SNDlib's matrices"]);
}

#[test]
fn a_folder_is_read_as_its_archive_is_and_what_uses_only_peaks_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    for (name, content) in matrices(true) {
        std::fs::create_dir_all(folder.path().join("week").join(&name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join("week").join(name), content).unwrap();
    }
    std::fs::write(path("fibres.csv"), "a,b,capacity (Gb/s),unavailability\nBern,Thun,10,0.001\n").unwrap();
    let run = |arguments: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_crosscut"));
        command.args(arguments).args([&path("fibres.csv"), "--demands", &path("week")]);
        let output = command.output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert_mentions(
        &run(&["convert", "--out", &path("week.json")]),
        &["4 slots of 5 minutes, from 2026-03-02T00:00:00Z"],
    );
    assert_mentions(&run(&["what-if", "--fail", "node:Thun"]), &["peak rate", "ideal traffic engineering"]);
    assert!(!run(&["what-if", "--fail", "node:Thun", "--peak"]).contains("peak rate"));
}

#[test]
fn what_headers_and_titles_say_of_times_is_followed_or_named() {
    let under = |head: &str| demands(format!("{head},Bern>Thun\n2026-03-02 02:00,1\n2026-03-02 03:00,2\n"));
    assert_eq!(timeline(&under("time (local) (GMT+2)")), Some(Timeline::new(MONDAY, 3600)));
    assert_mentions(&under("Times in CET\ntime").warnings(), &["title"]);
    assert_mentions(&under("Interval end").warnings(), &["headed as ends"]);
}
