//! Series of demands: tables in both layouts, archives, and SNDlib's matrices inside one.
#![no_main]

use crosscut::Control;
use crosscut::formats::{self, Choices, Files};

const TAR_BLOCK: usize = 512;

/// A file of a tar archive: its header, with the fields that are read, and its blocks.
fn tar_entry(content: &[u8]) -> Vec<u8> {
    let mut entry = vec![0; TAR_BLOCK];
    entry[..5].copy_from_slice(b"m.txt");
    entry[124..135].copy_from_slice(format!("{:011o}", content.len()).as_bytes());
    entry[148..156].fill(b' ');
    entry[257..262].copy_from_slice(b"ustar");
    let checksum: usize = entry.iter().map(|&byte| usize::from(byte)).sum();
    entry[148..155].copy_from_slice(format!("{checksum:06o}\0").as_bytes());
    entry.extend(content);
    entry.resize(entry.len().next_multiple_of(TAR_BLOCK), 0);
    entry
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let matrix = tar_entry(b"META (\n time = 20260302-0000\n)\nDEMANDS (\n d ( A B ) 1 2 UNLIMITED\n)\n");
    let mut choices = Choices::default();
    choices.times.time_zone = Some("Europe/Oslo".into());
    for demands in [
        input.to_vec(),
        [b"time,A>B,B>C\n2026-10-25 02:00,1,2\n", input].concat(),
        [b"time,from,to,rate\n2026-10-25 01:00,A,B,1\n2026-10-25 02:00,A,B,2\n", input].concat(),
        [matrix, tar_entry(&[b"META (\n time = ", input].concat())].concat(),
    ] {
        let mut files = Files::new(b"id,a,b\n1,A,B\n2,B,C\n");
        files.demands = Some(&demands);
        if let Ok(reading) = formats::import(files, &choices, &Control::default()) {
            crosscut_fuzz::check_network(&reading.network);
        }
    }
});
