//! A routers' database over an inventory. A form feed in the input starts the table of names.
#![no_main]

use crosscut::Control;
use crosscut::formats::{self, Choices, Files};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |&byte| byte == b'\x0c');
    let mut files = Files::new(include_bytes!("../../examples/alps.kml"));
    files.logical = Some(include_bytes!("../../examples/alps-links.csv"));
    files.igp = parts.next();
    files.igp_names = parts.next();
    let mut choices = Choices::default();
    choices.igp_parts = vec!["all".into()];
    choices.assume_routes = true;
    if let Ok(reading) = formats::import(files, &choices, &Control::default()) {
        crosscut_fuzz::check_network(&reading.network);
    }
});
