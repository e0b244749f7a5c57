//! Calendars of works, as notices and as tables. What is accepted can be judged, and every row or notice is counted once.
#![no_main]

use crosscut::{Control, formats, maintenance};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let control = Control::default();
    let network = formats::read(b"id,a,b\nf1,A,B\nf2,B,C\nf3,C,A\n", &Default::default()).expect("it is valid").network;
    let event = ("BEGIN:VCALENDAR\nBEGIN:VEVENT\nX-MAINTNOTE-OBJECT-ID:f1\n", "\nEND:VEVENT\nEND:VCALENDAR\n");
    for (start, end) in [("", ""), event, ("id,circuit,start,end,status,impact\nw,f1,", "")] {
        let file = [start.as_bytes(), input, end.as_bytes()].concat();
        let Ok(reading) = formats::read_calendars(&[&file], &network, &Default::default(), &control) else { continue };
        let counts = reading.counts;
        let over = counts.superseded + counts.cancelled + counts.completed;
        assert_eq!(counts.total, counts.judged + over + counts.no_impact + counts.outside_period + counts.unknown);
        let review = maintenance::review(&network, &reading.windows, &Default::default(), &control);
        assert!(!matches!(review, Err(crosscut::Error::Invalid(_))));
    }
});
