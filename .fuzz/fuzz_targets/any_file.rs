//! Any bytes: decoding, recognition and, from the fixtures as seeds, every reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| crosscut_fuzz::read_between("", input, ""));
