//! The parser of native SNDlib files.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| crosscut_fuzz::read_between("NODES (\nA ( 1.5 2 )\nB\n", input, "\n)\n"));
