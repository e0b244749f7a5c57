//! Sends a network in which every field says something through the proto and every writer.
//!
//! Each record is written out in full, so a new field does not compile until it has a value here.

use super::codec::{decode_network, encode_network};
use crate::engine::Control;
use crate::formats::{self, Choices, Files, Format, MapResults};
use crate::geometry::Position;
use crate::model::{
    BackupRoute, Bundle, Demand, Equipment, FailureData, NamedFibre, NamedGroup, NamedLayer, NamedLink, NamedNetwork,
    NamedRouter, Network, Rating, Recovery, RouterModel, SavedModel, Site, Stretch,
};

const FAILURE: FailureData =
    FailureData { unavailability: Some(0.001), mtbf_hours: Some(9990.0), mttr_hours: Some(10.0) };
const RATING: Rating = Rating {
    capacity: Some(400.0),
    metric: Some(7),
    return_capacity: Some(100.0),
    return_metric: Some(30),
    delay_ms: Some(3.5),
};

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn site(id: &str, latitude: f64) -> Site {
    Site { id: id.into(), longitude: Some(10.0), latitude: Some(latitude), failure: FAILURE, overload: true }
}

fn fibre(id: &str) -> NamedFibre {
    NamedFibre {
        id: id.into(),
        a: "South".into(),
        b: "North".into(),
        length_km: Some(5.0),
        failure: FAILURE,
        rating: RATING,
        geometry: [Position::new(10.0, 50.0), Position::new(10.001, 50.005), Position::new(10.0, 50.01)].into(),
    }
}

fn link(id: &str) -> NamedLink {
    let backup = BackupRoute { fibres: names(&["road"]), return_fibres: names(&["rail"]) };
    NamedLink {
        id: id.into(),
        a: "s1".into(),
        b: "n1".into(),
        route: names(&["rail"]),
        recovery: Recovery { return_route: names(&["road"]), backup_routes: vec![backup], restorable: true },
        rating: RATING,
        failure: FAILURE,
        groups: Vec::new(),
    }
}

fn full() -> NamedNetwork {
    let router = |id: &str, site: &str| NamedRouter {
        id: id.into(),
        site: site.into(),
        failure: FAILURE,
        overload: true,
        groups: Vec::new(),
    };
    NamedNetwork {
        name: "full".into(),
        sites: vec![site("South", 50.0), site("North", 50.01)],
        fibres: vec![fibre("rail"), fibre("road")],
        risk_groups: vec![NamedGroup {
            id: "bridge".into(),
            fibres: names(&["rail", "road"]),
            sites: names(&["North"]),
            failure: FAILURE,
            stretch: Some(Stretch { from_km: 1.0, to_km: 2.0 }),
            equipment: Equipment { routers: names(&["n2"]), links: names(&["two"]) },
        }],
        logical: Some(NamedLayer {
            routers: vec![router("s1", "South"), router("n1", "North"), router("n2", "North"), router("s2", "South")],
            links: vec![link("one"), link("two")],
            bundles: vec![Bundle { id: "lag".into(), links: names(&["one", "two"]), min_links: 2 }],
        }),
        demands: vec![Demand {
            id: "voice".into(),
            source: "s1".into(),
            target: "n1".into(),
            other_targets: names(&["n2"]),
            rate: 35.0,
            rates: vec![12.5, 35.0, 0.0],
            max_delay_ms: Some(4.0),
            availability: Some(0.999),
            paths: vec![names(&["one"])],
            other_sources: names(&["s2"]),
            fallback: true,
            priority: 5,
            max_loss: 0.001,
            fee: Some(1200.5),
            credits: vec![crate::model::CreditTier::new(0.999, 0.1), crate::model::CreditTier::new(0.99, 0.25)],
        }],
        timeline: Some(crate::model::Timeline::new(1_780_000_200, 300)),
        failure_model: SavedModel {
            fibre_unavailability: Some(0.01),
            node_unavailability: Some(0.002),
            cuts_per_km_year: Some(0.003),
            mttr_hours: Some(12.0),
            default_length_km: Some(80.0),
            routers: RouterModel { unavailability: Some(2e-5), mttr_hours: Some(2.0) },
            repair_sigma: Some(0.8),
        },
    }
}

#[test]
fn checking_and_the_proto_keep_every_field() {
    let network = Network::checked(full()).unwrap();
    assert_eq!(network.by_name(), full());
    assert_eq!(decode_network(&encode_network(&network)).unwrap().by_name(), full());
}

#[test]
fn every_writer_keeps_every_field() {
    let network = Network::checked(full()).unwrap();
    let files = [
        ("JSON", formats::write(&network, Format::Json)),
        ("CSV", formats::write(&network, Format::Csv)),
        ("GraphML", formats::write(&network, Format::GraphMl)),
        ("GeoJSON", formats::write_geojson(&network, &MapResults::default())),
    ];
    for (writer, written) in files {
        let bytes = written.unwrap().bytes;
        let reading = formats::import(Files::new(&bytes), &Choices::default(), &Control::default()).unwrap();
        assert_eq!(reading.network.by_name(), full(), "{writer}");
    }
}
