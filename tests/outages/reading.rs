//! The ways in which a log can be written.

use std::io::Write;

use crosscut::formats::{DateOrder, LogChoices};
use crosscut::outages::OutageLog;

use crate::{assert_mentions, network, read, square, warnings};

#[track_caller]
fn tickets_with(log: &str, choices: &LogChoices) -> OutageLog {
    read(&network(&square()), log, choices).unwrap_or_else(|error| panic!("{log}: {error}")).log
}

#[track_caller]
fn tickets(log: &str) -> OutageLog {
    tickets_with(log, &LogChoices::default())
}

#[track_caller]
fn refusal(log: &str) -> String {
    read(&network(&square()), log, &LogChoices::default()).unwrap_err().to_string()
}

#[track_caller]
fn warned(log: &str) -> String {
    warnings(&read(&network(&square()), log, &LogChoices::default()).unwrap().notices)
}

fn starting(start: &str) -> String {
    format!("fibre|start|hours\nf1|{start}|2")
}

fn in_zone(zone: &str) -> LogChoices {
    let mut choices = LogChoices::default();
    choices.times.time_zone = Some(zone.into());
    choices
}

#[test]
fn every_usual_spelling_of_a_moment_is_that_moment() {
    let expected = tickets(&starting("2024-01-31 14:06"));
    for spelling in [
        "2024-01-31T14:06:00Z",
        "2024-01-31T14:06:00.000Z",
        "2024-01-31 15:06:00+01:00",
        "2024-01-31 09:06 -0500",
        "2024-01-31T15:06:00+01:00[Europe/Oslo]",
        "2024-01-31 15:06 Europe/Oslo",
        "2024-01-31 15:06 CET",
        "2024-01-31 19:36 UTC+5:30",
        "2024-01-31 06:06 Pacific Standard Time",
        "2024/1/31 14:06",
        "20240131T140600Z",
        "202401311406",
        "31/01/2024 14:06",
        "31.01.2024 14.06",
        "31-01-2024 14h06",
        "1/31/2024 2:06 PM",
        "1/31/24 2:06:00 pm",
        "31-Jan-24 14:06",
        "31JAN2024 14:06",
        "31 January 2024, 14:06",
        "Jan 31, 2024 9:06 AM EST",
        "January 31st, 2024 at 2:06pm",
        "Wed, 31 Jan 2024 15:06:00 +0100 (CET)",
        "Wed Jan 31 15:06:00 CET 2024",
        "14:06 31/01/2024",
        "1706709960",
        "1706709960000",
        "45322.5875",
    ] {
        assert_eq!(tickets(&starting(spelling)), expected, "{spelling}");
    }
    assert_eq!(tickets(&starting("1/31/2024 12:06 AM")), tickets(&starting("2024-01-31 00:06")));
    assert_eq!(tickets(&starting("2024-01-31 24:00")), tickets(&starting("2024-02-01")));
}

#[test]
fn what_is_no_moment_is_refused_by_line_and_text() {
    for text in [
        "2024-02-30",
        "2024-01-31 25:00",
        "2024-01-31 1",
        "31/31/2024",
        "9999-12-31",
        "Jan 31 14:06",
        "soon",
        "24-01-31",
    ] {
        assert_mentions(&refusal(&starting(text)), &["line 2", text]);
    }
    assert_mentions(&refusal(&starting("2024-01-31 14:06 Mars/Olympus")), &["line 2", "Mars/Olympus"]);
    assert_mentions(&refusal("fibre,start,end\nf1,2024-01-31 14:06,2024-01-31 13:00"), &["line 2", "before it starts"]);
}

#[test]
fn a_day_that_could_be_a_month_is_settled_by_another_date_a_header_or_a_choice_and_else_refused() {
    let log = |first: &str, second: &str| format!("fibre,start,hours\nf1,{first},2\nf2,{second},2");
    assert_eq!(tickets(&log("03/04/2024", "13/04/2024")), tickets(&log("2024-04-03", "2024-04-13")));
    assert_eq!(tickets(&log("03/04/2024", "04/13/2024")), tickets(&log("2024-03-04", "2024-04-13")));
    assert_eq!(tickets(&log("03.04.2024", "05.04.2024")), tickets(&log("2024-04-03", "2024-04-05")));
    assert_mentions(&refusal(&log("13/04/2024", "04/13/2024")), &["line 3", "day first"]);

    let doubtful = log("03/04/2024", "05/04/2024");
    assert_mentions(&refusal(&doubtful), &["line 2", "03/04/2024", "--date-order"]);
    assert_eq!(tickets(&doubtful.replace("start", "start (mm/dd/yyyy)")), tickets(&log("2024-03-04", "2024-05-04")));
    let mut choices = LogChoices::default();
    choices.times.date_order = Some(DateOrder::DayFirst);
    assert_eq!(tickets_with(&doubtful, &choices), tickets(&log("2024-04-03", "2024-04-05")));
}

#[test]
fn a_zone_comes_from_the_cell_the_header_a_column_or_the_choice() {
    let expected = tickets(&starting("2024-07-31 14:06"));
    assert_eq!(tickets_with(&starting("2024-07-31 16:06"), &in_zone("Europe/Oslo")), expected);
    assert_eq!(tickets_with("fibre,start_utc,hours\nf1,2024-07-31 14:06,2", &in_zone("Europe/Oslo")), expected);
    assert_eq!(tickets("fibre,Start (Europe/Oslo),hours\nf1,2024-07-31 16:06,2"), expected);
    assert_eq!(tickets("fibre,start,hours,Time zone\nf1,2024-07-31 10:06,2,America/New_York"), expected);

    // CST is in China too.
    assert_mentions(&refusal(&starting("2024-07-31 22:06 CST")), &["CST"]);
    assert_eq!(tickets_with(&starting("2024-07-31 22:06 CST"), &in_zone("Asia/Shanghai")), expected);
    assert_eq!(tickets(&starting("2024-07-31 16:06 CET")), expected);
    assert_mentions(&warned(&starting("2024-07-31 16:06 CET")), &["summer time", "line 2"]);
}

#[test]
fn an_outage_over_a_change_of_clocks_has_its_true_length() {
    let night = "fibre,start,end\nf1,2024-03-31 01:06,2024-03-31 04:06";
    assert_eq!(tickets_with(night, &in_zone("Europe/Oslo")), tickets(&starting("2024-03-31 00:06")));
}

#[test]
fn every_usual_way_to_give_a_length_is_that_length() {
    let expected = tickets("fibre,start,end\nf1,2024-01-31 22:06,2024-02-01 03:36");
    for (header, cell) in [
        ("Duration (h)", "5.5"),
        ("Duration (h)", "5,5"),
        ("outage_minutes", "330"),
        ("Downtime [s]", "19800"),
        ("Time to repair", "5:30"),
        ("Duration", "05:30:00"),
        ("Duration", "5h 30m"),
        ("Duration", "5 hours, 30 minutes"),
        ("Duration", "330 min"),
        ("Duration", "5.5 Hours"),
        ("Duration", "PT5H30M"),
        ("Duration", "0 days 05:30:00"),
        ("End", "03:36"),
    ] {
        assert_eq!(tickets(&format!("fibre;start;{header}\nf1;2024-01-31 22:06;{cell}")), expected, "{header}: {cell}");
    }
    assert_eq!(tickets("Fibre,Date,Start time,End time\nf1,2024-01-31,22:06,03:36"), expected);
    assert_eq!(
        tickets("Fibre,Start date,Start time,End date,End time\nf1,2024-01-31,22:06,2024-02-01,03:36"),
        expected
    );

    assert_mentions(&refusal("fibre,start,duration\nf1,2024-01-31,330"), &["line 2", "no unit"]);
    assert_mentions(&refusal("fibre,start,minutes\nf1,2024-01-31,\"1,234\""), &["line 2", "thousands"]);
    assert_mentions(&refusal("fibre,start,hours\nf1,2024-01-31,5,5"), &["line 2", "more cells"]);
    assert_mentions(&refusal("fibre,start,hours\nf1,2024-01-31,-5"), &["line 2", "-5"]);
}

#[test]
fn columns_are_found_by_their_headers_or_by_the_roles_given() {
    let expected = tickets(&starting("2024-01-31 14:06"));
    let export = "Affected Fiber ID,Site,Opened,Outage start,Restored at,Closed\n\
        f1,s3,2024-01-31 15:00,2024-01-31 14:06,2024-01-31 16:06,2024-02-09 09:00";
    assert_eq!(tickets(export), expected);
    assert_mentions(&warned(export), &["\"Opened\"", "\"Closed\""]);

    let foreign = "Strecke X,Wann,Wie lange\nf1,2024-01-31 14:06,120";
    assert_mentions(&refusal(foreign), &["--log-column"]);
    let mut choices = LogChoices::default();
    let roles = [("fibre", "strecke x"), ("start", "Wann"), ("minutes", "Wie lange")];
    choices.columns = roles.map(|(role, header)| (role.into(), header.into())).into();
    assert_eq!(tickets_with(foreign, &choices), expected);
}

#[test]
fn a_packed_log_is_the_same_log_and_a_damaged_one_is_refused() {
    let log = starting("2024-01-31 14:06");
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(log.as_bytes()).unwrap();
    let packed = encoder.finish().unwrap();
    let network = network(&square());
    assert_eq!(read(&network, &packed, &LogChoices::default()).unwrap().log, tickets(&log));
    let error = read(&network, &packed[..packed.len() - 9], &LogChoices::default()).unwrap_err();
    assert_mentions(&error.to_string(), &["gzip"]);
}

#[test]
fn unknown_ids_are_named_and_a_log_of_nothing_else_is_refused() {
    assert_mentions(
        &warned("fibre,start,hours\nf1,2024-01-31,2\nf99,2024-02-01,2\n,2024-02-02,2"),
        &["\"f99\"", "line 4"],
    );
    assert_mentions(&refusal("fibre,start,hours\nf99,2024-02-01,2"), &["no row", "\"f99\""]);
}

#[test]
fn no_edit_of_a_log_causes_a_panic() {
    let network = network(&square());
    let log = "Fibre,Start (CET),End,Duration (min),Type\nf1,31-Jan-24 2:06 PM,2024-02-01T03:36+01:00,\"1,5\",Cut\nf2;l2,13/04/2024,,5h 3m,PW\n";
    let mut accepted = 0;
    for at in 0..log.len() {
        for insert in ["", "9", "é", "-", ":", "\"", "\n", "99999999999999999999"] {
            let edited = format!("{}{insert}{}", &log[..at], &log[at + 1..]);
            let Ok(reading) = read(&network, &edited, &LogChoices::default()) else { continue };
            let fitted = crosscut::outages::fit(&network, &reading.log, &crate::years(1), &Default::default());
            accepted += usize::from(fitted.is_ok());
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn what_headers_and_titles_say_of_times_is_followed_or_named() {
    let expected = tickets(&starting("2024-01-31 14:06"));
    assert_eq!(tickets("fibre|start (dd/mm/yyyy UTC+2)|hours\nf1|31/01/2024 16:06|2"), expected);
    assert_eq!(tickets("fibre|start|hours|UTC offset\nf1|2024-01-31 09:06|2|-05:00"), expected);
    assert_mentions(&refusal("fibre|start|Duration (dd:hh:mm)\nf1|2024-01-31 14:06|01:04:30"), &["line 2", "days"]);
    let further = "circuit|circuit 2|start|hours|backup start\nf1|f2|2024-01-31 14:06|2|2024-02-07 14:06";
    assert_mentions(&warned(further), &["only the first", "backup start"]);
    for title in ["All times CET", "Times are local", "Europe/Oslo"] {
        assert_mentions(&warned(&format!("{title}\n{}", starting("2024-01-31 14:06"))), &["title"]);
    }
}
