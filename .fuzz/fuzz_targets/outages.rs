//! Logs of outages, and the fit to what is accepted. Its figures must be numbers, and its network valid.
#![no_main]

use crosscut::{Control, formats, outages};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let control = Control::default();
    let ring = b"id,a,b,km\nf1,A,B,10\nf2,B,C,200\nf3,C,A,0\n";
    let network = formats::read(ring, &Default::default()).expect("the ring is valid").network;
    for header in ["", "fibre,start,end,minutes,type\nf1,"] {
        let file = [header.as_bytes(), input].concat();
        let Ok(reading) = formats::read_outages(&file, &network, &Default::default(), &control) else { continue };
        let Ok(fit) = outages::fit(&network, &reading.log, &Default::default(), &control) else { continue };
        let rates = fit.elements.iter().map(|element| element.failures_per_year);
        for figure in rates.chain(fit.cuts_per_km_year).chain(fit.mttr_hours) {
            assert!(figure.lower <= figure.value && figure.value <= figure.upper && figure.upper.is_finite());
        }
    }
});
