//! What becomes of each row, in logs that are small enough to work out by hand.

use crosscut::formats::LogChoices;
use crosscut::outages::{self, Fit};
use serde_json::json;

use crate::support::assert_close;
use crate::{assert_mentions, element, fit, network, read, ring_of, square, warnings, years};

fn of_square(rows: &str) -> Fit {
    fit(&network(&square()), &format!("element,start,end,type,status\n{rows}"), &years(1))
}

/// Two fibres fail together on so many days.
fn together(fibres: [&str; 2], days: std::ops::Range<u32>, month: u32) -> String {
    let [one, other] = fibres;
    days.map(|day| format!("{one},2024-{month:02}-{:02} 10:01,10\n{other},2024-{month:02}-{0:02} 10:04,12\n", 3 * day))
        .collect()
}

#[test]
fn every_row_goes_to_one_place_and_the_rate_is_for_up_time() {
    let fit = of_square(
        "f0,2024-02-01 10:01,2024-02-01 16:01,Cut\n\
         f0,2024-02-01 12:01,2024-02-01 20:01,Cut\n\
         l0,2024-02-01 10:03,2024-02-01 20:05,Link down\n\
         f1; f9,2024-06-01 10:01,2024-06-02 00:01,Cut\n\
         f2,2024-07-01 01:00,2024-07-01 05:00,Planned maintenance\n\
         f2,2024-08-01 01:00,2024-08-01 05:00,Cut,Cancelled\n\
         f3,2023-12-31 22:00,2024-01-01 06:00,Cut",
    );
    let counts = fit.counts;
    assert_eq!(
        [counts.rows, counts.further_elements, counts.outages, counts.merged, counts.explained],
        [7, 1, 2, 1, 1]
    );
    assert_eq!([counts.planned, counts.no_outage, counts.unknown, counts.outside_period], [1; 4]);
    assert_eq!(fit.mttr_hours.unwrap().value, 12.0);

    // Garwood's 99% bounds on a count of 2 are 0.10349 and 9.2738.
    let km_years = 100.0 * (4.0 - 30.0 / 8760.0);
    let rate = fit.cuts_per_km_year.unwrap();
    assert_close(rate.value, 2.0 / km_years, 1e-12);
    assert_close(rate.lower, 0.10349 / km_years, 1e-4);
    assert_close(rate.upper, 9.2738 / km_years, 1e-4);
    assert_eq!(fit.elements.len(), 4, "the link's ticket says nothing of links");
}

#[test]
fn only_a_label_with_no_other_meaning_marks_planned_work() {
    let network = network(&square());
    let planned_with = |header: &str, label: &str, choices: &LogChoices| {
        let log = format!("fibre,start,hours,{header}\nf0,2024-02-01,2\nf1,2024-03-01,2,{label}");
        let reading = read(&network, log, choices).unwrap();
        (
            outages::fit(&network, &reading.log, &years(1), &Default::default()).unwrap().counts.planned,
            warnings(&reading.notices),
        )
    };
    let planned = |header, label| planned_with(header, label, &LogChoices::default());
    for (header, label) in
        [("Type", "Planned maintenance"), ("Category", "SCHEDULED_WORK"), ("Planned", "yes"), ("Root cause", "Change")]
    {
        assert_eq!(planned(header, label), (1, String::new()), "{label}");
    }
    for (header, label) in [("Type", "Unplanned"), ("Type", "Not planned"), ("Planned", "no"), ("Type", "CHG")] {
        assert_eq!(planned(header, label), (0, String::new()), "{label}");
    }
    for (header, label) in [
        ("Cause", "Cut during road maintenance"),
        ("Type", "Emergency maintenance"),
        ("Type,Cause", "Fibre cut,Planned works"),
    ] {
        let (count, warned) = planned(header, label);
        assert_eq!(count, 0, "{label}");
        assert_mentions(&warned, &["may be planned"]);
    }
    let mut choices = LogChoices::default();
    choices.planned = vec!["chg".into()];
    assert_eq!(planned_with("Type", "CHG", &choices), (1, String::new()));
    assert_mentions(&planned("Note", "Planned").1, &["no column tells planned work"]);
}

#[test]
fn an_open_ticket_is_counted_and_lengthens_the_repair_time() {
    // The period ends as 31 December begins.
    let fit = of_square("f0,2024-02-01 10:01,2024-02-01 20:01\nf1,2024-12-30 20:00,open");
    assert_eq!([fit.counts.outages, fit.counts.still_down], [2, 1]);
    assert_eq!(fit.mttr_hours.unwrap().value, 14.0);
    assert_mentions(&fit.warnings.concat(), &["open tickets", "\"f1\" (row 3)"]);
}

#[test]
fn a_ticket_that_was_never_closed_hides_no_later_outage_and_is_named() {
    let rows = "f0,2024-02-01 10:01,\nf0,2024-06-01 10:01,2024-06-01 20:01\nf1,2024-03-01 10:01,\nf2,2024-12-30 10:01,,Cut,Closed";
    let settled = of_square(rows);
    assert_eq!([settled.counts.outages, settled.counts.unknown_length, settled.counts.still_down], [4, 3, 0]);
    assert_eq!(settled.mttr_hours.unwrap().value, 10.0);
    assert_mentions(&settled.warnings.concat(), &["--still-open", "\"f0\" (row 2), \"f1\" (row 4)", "\"f2\" (row 5)"]);

    let mut options = years(1);
    options.still_open = true;
    let log = "fibre,start,end\nf0,2024-06-01 10:01,2024-06-01 20:01\nf1,2024-09-22 00:00,";
    assert_eq!(fit(&network(&square()), log, &options).mttr_hours.unwrap().value, 10.0 + 100.0 * 24.0);
}

#[test]
fn routers_and_links_have_pools_of_their_own() {
    let fit = of_square(
        "r1,2024-02-01 10:01,2024-02-01 12:01\nl1,2024-02-01 10:02,2024-02-01 12:03\nl3,2024-05-01 10:01,2024-05-01 11:01",
    );
    assert_eq!([fit.counts.outages, fit.counts.explained, fit.elements.len()], [2, 1, 8]);
    assert_eq!([element(&fit, "r0").mttr_hours, element(&fit, "l0").mttr_hours], [2.0, 1.0]);
    let [named, other] = ["r1", "r0"].map(|id| element(&fit, id).failures_per_year.value);
    assert!(other < 0.25 && 0.25 < named && named < 1.0, "{other} {named}");
    assert!(fit.cuts_per_km_year.is_none());
    assert_mentions(&fit.warnings.concat(), &["fibres keep their figures"]);
}

#[test]
fn ducts_that_share_a_fibre_stay_two_groups_and_a_second_fit_adds_none() {
    let log = format!(
        "fibre,start,hours\n{}{}f1,2024-11-11 11:11,3\n",
        together(["f0", "f1"], 1..6, 2),
        together(["f1", "f2"], 1..5, 7)
    );
    let first = fit(&network(&square()), &log, &years(1));
    let members = |fit: &Fit| -> Vec<_> {
        fit.suspected_groups.iter().map(|group| fit.network.fibre_names(&group.fibres)).collect()
    };
    assert_eq!(members(&first), [["f0", "f1"], ["f1", "f2"]]);
    assert_eq!(["f0", "f1", "suspected-1", "suspected-2"].map(|id| element(&first, id).outages), [0, 1, 5, 4]);
    assert_eq!(element(&first, "suspected-1").mttr_hours, 12.0);
    assert_eq!(first.counts.outages, 19);

    let second = fit(&first.network, &log, &years(1));
    assert!(second.suspected_groups.iter().all(|group| !group.is_new));
    assert_eq!(second.network, first.network);
}

#[test]
fn a_fibre_with_far_longer_repairs_keeps_them_and_a_short_one_its_many_cuts() {
    let mut lengths = [100.0; 40];
    lengths[1] = 0.0;
    let mut log = String::from("fibre,start,hours\nf0,2024-03-01 00:07,500\nf0,2024-09-01 00:07,700\n");
    for at in 0..120 {
        let fibre = if at < 6 { 1 } else { 2 + at % 38 };
        log += &format!("f{fibre},{},{}\n", crate::NEW_YEAR + 250_001 * at, 8 + at % 9);
    }
    let fit = fit(&network(&ring_of(&lengths)), &log, &years(1));
    assert_eq!(element(&fit, "f0").mttr_hours, 600.0);
    assert_close(element(&fit, "f2").mttr_hours, 12.0, 0.01);
    assert!(element(&fit, "f1").failures_per_year.value > 2.0, "{:?}", element(&fit, "f1"));
}

#[test]
fn a_saved_unavailability_does_not_hide_what_was_fitted() {
    let mut description = square();
    description["failure_model"] = json!({"fibre_unavailability": 0.25});
    let fit = fit(&network(&description), "fibre,start,hours\nf0,2024-02-01 10:01,10", &years(1));
    assert_eq!(fit.network.failure_model(&Default::default()).fibre_unavailability, None);
    assert_mentions(&fit.warnings.concat(), &["0.25"]);
}

#[test]
fn a_period_that_the_log_does_not_cover_and_a_mistyped_year_are_warned_of() {
    let rows: String =
        (1..=28).map(|day| format!("f{},2024-02-{day:02} 10:01,2024-02-{day:02} 12:01\n", day % 3)).collect();
    assert_mentions(&of_square(&rows).warnings.concat(), &["no outage starts in the 306 days from 2024-02-29"]);
    assert_mentions(
        &of_square(&(rows + "f3,2024-03-01 10:01,2025-03-01 12:01")).warnings.concat(),
        &["\"f3\" (row 30)", "check its dates"],
    );
}

#[test]
fn some_fibres_without_a_length_are_refused_and_all_are_pooled_alike() {
    let log = "fibre,start,hours\nf0,2024-02-01 10:01,10";
    let mut description = square();
    description["physical"]["links"][2]["length_km"] = json!(null);
    let partly = network(&description);
    let reading = read(&partly, log, &LogChoices::default()).unwrap();
    let error = outages::fit(&partly, &reading.log, &years(1), &Default::default()).unwrap_err();
    assert_mentions(&error.to_string(), &["\"f2\"", "--default-length-km"]);

    for at in 0..4 {
        description["physical"]["links"][at]["length_km"] = json!(null);
    }
    let fit = fit(&network(&description), log, &years(1));
    assert_eq!((fit.cuts_per_km_year, fit.elements.len()), (None, 4));
}
