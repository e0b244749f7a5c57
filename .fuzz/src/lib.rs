//! What every fuzz target checks: a file is refused, or gives a network that survives being written.

use crosscut::Result;
use crosscut::formats::{self, Format, Imported, ReadOptions};
use crosscut::network::Network;

/// Reads `input` between a start and an end that send it to one parser.
pub fn read_between(start: &str, input: &[u8], end: &str) {
    check(formats::read(&[start.as_bytes(), input, end.as_bytes()].concat(), &ReadOptions::default()));
}

/// Panics unless an accepted network reads back the same from each format that is written.
pub fn check(result: Result<Imported>) {
    if let Ok(Imported { network, .. }) = result {
        check_network(&network);
    }
}

/// The same for a network at hand.
pub fn check_network(network: &Network) {
    for format in [Format::Json, Format::GraphMl, Format::Csv] {
        let written = formats::write(network, format).expect("a valid network can be written");
        let back = formats::read(&written.bytes, &ReadOptions::default()).expect("what is written can be read");
        assert_eq!(back.network, *network, "{}", format.name());
    }
    if let Ok(written) = formats::write_geojson(network, &Default::default()) {
        let back = formats::read(&written.bytes, &ReadOptions::default()).expect("our GeoJSON can be read");
        assert_eq!(back.network.fibres(), network.fibres());
    }
}
