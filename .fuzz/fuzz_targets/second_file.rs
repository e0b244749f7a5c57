//! Tables of logical links and of risk groups, and the lists of names in their cells.
#![no_main]

use crosscut::formats::{self, ReadOptions};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let options = ReadOptions::default();
    let base =
        formats::read(b"id,a,b\n1,A,B\n2,B,C\n3,C,A\n4,C,1\n5,C,1\n", &options).expect("the base is valid").network;
    crosscut_fuzz::check(formats::read_logical(&base, &[b"a,b,route,site a\n", input].concat(), &options));
    crosscut_fuzz::check(formats::read_risk_groups(&base, &[b"id,links,nodes,mtbf,a,b\n", input].concat(), &options));
});
