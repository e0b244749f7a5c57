//! The GML parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| crosscut_fuzz::read_between(
    "graph [ node [ id 0 ] node [ id 1 ] ",
    input,
    " ]"
));
