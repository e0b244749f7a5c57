//! NetBox's pages, dumps and exports, and the joining of their objects. Its seeds are in tests/formats/fixtures/netbox.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    crosscut_fuzz::read_between(r#"{"count": 0, "results": []}"#, input, "");
    crosscut_fuzz::read_between("ID,Circuit ID,Provider,Status,Side A,Side Z\n0,c,p,Active,P,Q\n", input, "");
});
