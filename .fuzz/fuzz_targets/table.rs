//! The splitting of delimited text, and the numbers in its cells.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| crosscut_fuzz::read_between(
    "a;b;length;availability;mttr;srlg\n",
    input,
    ""
));
