//! Reading planned works, from notices and from tables.

use crosscut::Result;
use crosscut::formats::{self, CalendarChoices, CalendarReading};
use jiff::Timestamp;

use crate::{assert_mentions, network, square, warnings};

const NIGHT: &str = "DTSTART:20270302T010000Z\nDTEND:20270302T050000Z";
const NEXT_NIGHT: &str = "DTSTART:20270303T010000Z\nDTEND:20270303T050000Z";

fn calendar(head: &str, events: &[&str]) -> String {
    let events: String = events.iter().map(|lines| format!("BEGIN:VEVENT\n{lines}\nEND:VEVENT\n")).collect();
    format!("BEGIN:VCALENDAR\nVERSION:2.0\n{head}\n{events}END:VCALENDAR\n").replace("X-", "X-MAINTNOTE-")
}

/// One about `f1`.
fn notice(lines: &str) -> String {
    calendar("", &[&format!("X-PROVIDER:acme\nX-MAINTENANCE-ID:M1\nX-OBJECT-ID:f1\n{lines}")])
}

fn read_with(files: &[&str], choose: impl FnOnce(&mut CalendarChoices)) -> Result<CalendarReading> {
    let mut choices = CalendarChoices::default();
    choose(&mut choices);
    let files: Vec<&[u8]> = files.iter().map(|file| file.as_bytes()).collect();
    formats::read_calendars(&files, &network(&square()), &choices, &Default::default())
}

#[track_caller]
fn read(files: &[&str]) -> CalendarReading {
    read_with(files, |_| ()).unwrap()
}

#[track_caller]
fn refusal(files: &[&str]) -> String {
    read_with(files, |_| ()).unwrap_err().to_string()
}

/// Each window's start in UTC, and its hours.
fn nights(reading: &CalendarReading) -> Vec<String> {
    let start = |seconds| Timestamp::from_second(seconds).unwrap().strftime("%m-%d %R");
    reading
        .windows
        .iter()
        .map(|window| format!("{} {}", start(window.start), (window.end - window.start) as f64 / 3600.0))
        .collect()
}

#[test]
fn the_latest_notice_of_a_work_holds_in_any_order_and_in_any_file() {
    for [old, new] in [
        ["SEQUENCE:1\nDTSTAMP:20270202T000000Z", "SEQUENCE:2\nDTSTAMP:20270201T000000Z"],
        ["DTSTAMP:20270201T000000Z", "DTSTAMP:20270202T000000Z"],
    ] {
        let old = notice(&format!("UID:1\n{old}\n{NIGHT}\nX-OBJECT-ID:no longer ours"));
        let new = notice(&format!("UID:1\n{new}\n{NEXT_NIGHT}"));
        for reading in [read(&[&old, &new, &new]), read(&[&(new.clone() + &old), &old])] {
            assert_eq!(nights(&reading), ["03-03 01:00 4"]);
            assert_eq!((reading.counts.superseded, warnings(&reading.notices)), (2, String::new()));
        }
    }
}

#[test]
fn a_work_is_cancelled_by_a_status_a_method_or_its_id_but_only_by_a_later_notice() {
    let planned = notice(&format!("UID:1\nSEQUENCE:1\n{NIGHT}"));
    for cancellation in [
        notice(&format!("UID:1\nSEQUENCE:2\nX-STATUS:CANCELLED\n{NIGHT}")),
        notice(&format!("UID:1\nSEQUENCE:2\nSTATUS:CANCELLED\nX-STATUS:CONFIRMED\n{NIGHT}")),
        notice(&format!("UID:other\nSEQUENCE:2\nX-STATUS:CANCELLED\n{NIGHT}")),
        calendar("METHOD:CANCEL", &["UID:1\nSEQUENCE:2"]),
    ] {
        let reading = read(&[&planned, &cancellation]);
        assert_eq!(
            [reading.windows.len(), reading.counts.cancelled, reading.counts.superseded],
            [0, 1, 1],
            "{cancellation}"
        );
        assert_eq!(
            read(&[&planned, &cancellation.replace("SEQUENCE:2", "SEQUENCE:0")]).windows.len(),
            1,
            "{cancellation}"
        );
    }
}

#[test]
fn a_window_that_may_still_hold_is_kept_with_a_warning() {
    let planned = notice(&format!("UID:1\nSEQUENCE:0\n{NIGHT}"));
    for (other, count, words) in [
        (format!("UID:2\nSEQUENCE:1\n{NEXT_NIGHT}"), 2, "several UIDs"),
        (format!("UID:2\nSEQUENCE:1\nX-STATUS:CANCELLED\n{NEXT_NIGHT}"), 1, "cancelled in one"),
        (format!("UID:1\nSEQUENCE:0\n{NEXT_NIGHT}"), 2, "same SEQUENCE"),
        (format!("UID:1\nSEQUENCE:1\nX-STATUS:RE-SCHEDULED\n{NIGHT}"), 1, "RE-SCHEDULED"),
    ] {
        let reading = read(&[&planned, &notice(&other)]);
        assert_eq!(reading.windows.len(), count, "{other}");
        assert_mentions(&warnings(&reading.notices), &[words]);
    }
}

#[test]
fn works_that_only_share_a_uid_do_not_replace_each_other() {
    let first = notice(&format!("UID:42\nSEQUENCE:0\n{NIGHT}"));
    let second = notice(&format!("UID:42\nSEQUENCE:1\n{NEXT_NIGHT}"));
    for other in [
        second.replace("M1", "M2"),
        second.replace("acme", "apex"),
        second.replace("UID", "X-MAINTNOTE-ACCOUNT:2\nUID"),
    ] {
        assert_eq!(read(&[&first, &other]).windows.len(), 2, "{other}");
    }
}

#[test]
fn each_circuit_has_its_own_impact_or_the_notices_and_an_unknown_impact_is_an_outage() {
    let objects = "X-OBJECT-ID;X-OBJECT-IMPACT=NO-IMPACT:not ours\nX-OBJECT-ID;ALTREP=\"https://a.example/;b\";X-OBJECT-IMPACT=DEGRADED:f\n 2\n\
        X-OBJECT-ID;X-OBJECT-IMPACT=FLAP:link:l3";
    let file = notice(&format!("{NIGHT}\nX-IMPACT:REDUCED-REDUNDANCY\n{objects}")).replace('\n', "\r\n");
    let square = network(&square());
    let names =
        |risks: &[crosscut::network::Risk]| risks.iter().map(|risk| risk.name(&square)).collect::<Vec<_>>().join(" ");
    let window = &read(&[&file]).windows[0];
    assert_eq!([names(&window.down), names(&window.unprotected)], ["f2 l3", "f1"]);
    assert_eq!(names(&read_with(&[&file], |choices| choices.at_risk = true).unwrap().windows[0].down), "f1 f2 l3");
    assert_eq!(read(&[&notice(&format!("{NIGHT}\nX-IMPACT:NO-IMPACT"))]).counts.no_impact, 1);
}

#[test]
fn a_zone_is_found_in_the_database_in_windows_or_in_its_own_definition() {
    let definition = "BEGIN:VTIMEZONE\nTZID:(UTC+01:00) Amsterdam\\, Berlin\n\
        BEGIN:STANDARD\nDTSTART:16010101T030000\nTZOFFSETFROM:+0200\nTZOFFSETTO:+0100\nRRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=10\nEND:STANDARD\n\
        BEGIN:DAYLIGHT\nDTSTART:16010101T020000\nTZOFFSETFROM:+0100\nTZOFFSETTO:+0200\nRRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=3\nEND:DAYLIGHT\n\
        END:VTIMEZONE";
    let in_zone = |id: &str| {
        let times =
            format!("X-OBJECT-ID:f1\nDTSTART;TZID={id}:20270327T040000\nDURATION:PT2H30M\nRRULE:FREQ=DAILY;COUNT=2");
        calendar(definition, &[&times])
    };
    for id in ["Europe/Berlin", "W. Europe Standard Time", "\"(UTC+01:00) Amsterdam, Berlin\""] {
        assert_eq!(nights(&read(&[&in_zone(id)])), ["03-27 03:00 2.5", "03-28 02:00 2.5"], "{id}");
    }
    assert_mentions(&refusal(&[&in_zone("Head office")]), &["calendar_content[0].line 18", "\"Head office\""]);
}

#[test]
fn times_with_no_zone_need_one_only_beside_others_that_have_theirs() {
    let floating = notice("DTSTART:20270302T010000\nDTEND:20270302T050000");
    let all_day = notice("DTSTART;VALUE=DATE:20270328");
    assert_eq!(nights(&read(&[&floating, &all_day])), ["03-02 01:00 4", "03-28 00:00 24"]);

    let files = [&*floating, &all_day, &notice(NEXT_NIGHT)];
    assert_mentions(&refusal(&files), &["--time-zone"]);
    let in_oslo = read_with(&files, |choices| choices.times.time_zone = Some("Europe/Oslo".into())).unwrap();
    assert_eq!(nights(&in_oslo), ["03-02 00:00 4", "03-03 01:00 4", "03-27 23:00 23"]);
}

#[test]
fn a_work_recurs_on_the_days_of_its_rule() {
    // It starts on Tuesday 2 March.
    for (rule, days) in [
        ("RRULE:FREQ=DAILY;INTERVAL=2;COUNT=3", "03-02 03-04 03-06"),
        ("RRULE:FREQ=WEEKLY;UNTIL=20270316T010000Z", "03-02 03-09 03-16"),
        ("RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,SU;COUNT=4", "03-02 03-07 03-16 03-21"),
        ("RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,SU;COUNT=4;WKST=SU", "03-02 03-14 03-16 03-28"),
        ("RRULE:FREQ=MONTHLY;BYDAY=1TU;UNTIL=20270504", "03-02 04-06 05-04"),
        ("RRULE:FREQ=MONTHLY;BYDAY=TU;BYSETPOS=-1;COUNT=3", "03-02 03-30 04-27"),
        ("RRULE:FREQ=MONTHLY;BYMONTHDAY=2,-1;COUNT=4", "03-02 03-31 04-02 04-30"),
        (
            "RRULE:FREQ=DAILY;COUNT=3\nEXDATE;TZID=Europe/Oslo:20270303T020000\nRDATE:20270310T010000Z",
            "03-02 03-04 03-10",
        ),
    ] {
        let expected: Vec<String> = days.split(' ').map(|day| format!("{day} 01:00 4")).collect();
        assert_eq!(nights(&read(&[&notice(&format!("{NIGHT}\n{rule}"))])), expected, "{rule}");
    }

    let endless = notice(&format!("{NIGHT}\nRRULE:FREQ=WEEKLY"));
    assert_mentions(&refusal(&[&endless]), &["\"M1\"", "--until"]);
    let until = "2027-03-16T01:00Z".parse::<Timestamp>().unwrap().as_second();
    assert_eq!(read_with(&[&endless], |choices| choices.until = Some(until)).unwrap().windows.len(), 2);
    assert_mentions(&refusal(&[&notice(&format!("{NIGHT}\nRRULE:FREQ=HOURLY;COUNT=2"))]), &["FREQ=HOURLY"]);
}

#[test]
fn one_night_of_a_recurring_work_can_be_moved_or_cancelled() {
    let series = notice(&format!("UID:1\n{NIGHT}\nRRULE:FREQ=WEEKLY;COUNT=3"));
    let moved = notice(&format!("UID:1\nSEQUENCE:1\nRECURRENCE-ID:20270309T010000Z\n{NEXT_NIGHT}"));
    let cancelled = calendar("METHOD:CANCEL", &["UID:1\nSEQUENCE:1\nRECURRENCE-ID:20270316T010000Z"]);
    assert_eq!(nights(&read(&[&series, &moved, &cancelled])), ["03-02 01:00 4", "03-03 01:00 4"]);
    assert!(read(&[&series, &moved, &calendar("METHOD:CANCEL", &["UID:1\nSEQUENCE:2"])]).windows.is_empty());
}

#[test]
fn an_unknown_circuit_is_refused_unless_a_table_names_it_or_it_is_skipped() {
    let file = notice(&format!("{NIGHT}\nX-OBJECT-ID:OGYX/123"));
    assert_mentions(&refusal(&[&file]), &["line 4", "\"OGYX/123\""]);
    assert_mentions(
        &refusal(&[&calendar("", &[&format!("SUMMARY:Splicing\n{NIGHT}")])]),
        &["\"Splicing\" names no circuit"],
    );

    let skipped = read_with(&[&file], |choices| choices.skip_unknown = true).unwrap();
    assert_eq!(skipped.windows[0].down.len(), 1);
    assert_mentions(&warnings(&skipped.notices), &["\"OGYX/123\""]);
    let with_table = |table: &str| read_with(&[&file], |choices| choices.circuits = table.into());
    assert_eq!(with_table("Circuit;Ours\nogyx/123;f2, l3").unwrap().windows[0].down.len(), 3);
    assert_mentions(
        &with_table("OGYX/123,f2\nOGYX/124,f9").unwrap_err().to_string(),
        &["circuit_content.line 2", "\"f9\""],
    );
}

#[test]
fn a_damaged_notice_is_refused_by_its_line() {
    let sound = notice(NIGHT);
    for (file, words) in [
        (sound.replace("END:VCALENDAR\n", ""), ["line 1", "cut short"]),
        (sound.replace("END:VEVENT\n", "BEGIN:VEVENT\n"), ["line 10", "line 4"]),
        (format!("Subject: Works\n{sound}"), ["line 1", "attachment"]),
        (sound.replace("T050000Z", "T000000Z"), ["line 4", "does not end after"]),
        (sound.replace("DTEND", "X-END"), ["line 4", "no DTEND"]),
        (sound.replace("20270302T05", "20270230T05"), ["DTEND", "20270230"]),
        (sound.replace("VERSION:2.0", "METHOD:COUNTER"), ["line 1", "COUNTER"]),
    ] {
        assert_mentions(&refusal(&[&file]), &words);
    }
}

#[test]
fn the_rows_of_one_work_on_one_night_are_one_window() {
    let table = "Change ID,Carrier,Circuit,Planned start,Planned end,Actual start,Status,Impact\n\
        C1,acme,f0,2027-03-02 23:00,03:00,,Approved,Outage\n\
        C1,acme,f2,2027-03-02 23:00,03:00,,Approved,\n\
        C1,acme,f0,2027-03-03 23:00,03:00,,Cancelled,Outage\n\
        C2,apex,f1,2027-03-05,2027-03-06,,,At risk\n\
        C3,apex,f9,2027-03-07 01:00,02:00,,,None";
    let reading = read(&[table]);
    assert_eq!(nights(&reading), ["03-02 23:00 4", "03-05 00:00 48"]);
    assert_eq!(
        (&*reading.windows[0].name(), reading.windows[0].down.len(), reading.windows[1].unprotected.len()),
        ("acme C1", 2, 1)
    );
    assert_eq!(
        [reading.counts.total, reading.counts.judged, reading.counts.cancelled, reading.counts.no_impact],
        [5, 3, 1, 1]
    );
    assert_mentions(&warnings(&reading.notices), &["\"C1\"", "all of that day: line 5"]);

    assert_mentions(&refusal(&["Fibre,Start,End\nf0,2027-03-02 23:00,TBC"]), &["line 2", "no end"]);
    assert_mentions(&refusal(&["Fibre,Start,Hours,Repeats\nf0,2027-03-02 23:00,2,weekly"]), &["line 2", "\"weekly\""]);
}

#[test]
fn no_edit_of_a_notice_causes_a_panic() {
    let file = notice(
        "UID:1\nSEQUENCE:1\nDTSTART;TZID=\"CET\":20270302T010000\nDURATION:P1DT2H\nRRULE:FREQ=MONTHLY;BYDAY=-1TU;UNTIL=20270601\nEXDATE:20270330",
    );
    let mut accepted = 0;
    for at in 0..file.len() {
        for insert in ["", "9", "é", "-", ":", ";", "\"", "\n", "9999999"] {
            accepted +=
                usize::from(read_with(&[&format!("{}{insert}{}", &file[..at], &file[at + 1..])], |_| ()).is_ok());
        }
    }
    assert!(accepted > 100, "{accepted}");
}
