//! Recorded admissions on germany50: their time as the ledger fills, and their rate with one caller and with eight.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use crosscut::formats::{self, Format};
use crosscut::network::Network;
use futures_util::future::join_all;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};
use tonic::transport::Channel;

use crate::any_call::Caller;
use crate::api::admission_service_client::AdmissionServiceClient;
use crate::api::ledger_service_client::LedgerServiceClient;
use crate::networks::{Random, random};
use crate::postgres::Postgres;
use crate::server::Server;
use crate::support::germany::{TARGET, with_room_to_sell};
use crate::{api as pb, percentile, target};

/// The network is sized for this many times its traffic of 4,730. The slices add about 400 to that.
const GROWTH: f64 = 1.5;
const RATES: std::ops::Range<f64> = 0.01..0.06;
const TIMED_CALLS: usize = 200;
const FILLED_AT_ONCE: usize = 500;
const CALLERS: usize = 8;
/// Many short rounds, since the ledger fills and the speed of a shared machine drifts.
const ROUND: Duration = Duration::from_millis(300);
const ROUNDS: usize = 10;
const LEDGER: &str = "germany";

struct Seller<'a> {
    network: &'a Network,
    random: RefCell<Random>,
    asked: Cell<usize>,
    sold: Cell<usize>,
}

impl<'a> Seller<'a> {
    async fn with_new_ledger(network: &'a Network, server: &Server) -> Self {
        let file: Value = serde_json::from_slice(&formats::write(network, Format::Json).unwrap().bytes).unwrap();
        let inline = json!({"physical": file["physical"], "demands": file["demands"]});
        Caller::new(server).call("CreateLedger", json!({"name": LEDGER, "network": {"inline": inline}})).await.unwrap();
        Self { network, random: random(7).into(), asked: Cell::new(0), sold: Cell::new(0) }
    }

    /// For slices of one connection each, between any two routers.
    fn request(&self, slices: usize) -> pb::AdmitSlicesRequest {
        let random = &mut *self.random.borrow_mut();
        let mut candidates = Vec::new();
        for _ in 0..slices {
            let ends: Vec<_> = self.network.routers().sample(random, 2).collect();
            let connection = pb::Demand {
                source: ends[0].id.clone(),
                target: ends[1].id.clone(),
                rate: random.random_range(RATES),
                availability: Some(TARGET),
                ..Default::default()
            };
            self.asked.set(self.asked.get() + 1);
            candidates
                .push(pb::SliceRequest { id: format!("slice-{}", self.asked.get()), connections: vec![connection] });
        }
        pb::AdmitSlicesRequest { ledger: LEDGER.into(), candidates, ..Default::default() }
    }

    /// How many of its slices are recorded.
    async fn admit(&self, channel: &Channel, request: pb::AdmitSlicesRequest) -> usize {
        let is_new = !request.change;
        let response = AdmissionServiceClient::new(channel.clone()).admit_slices(request).await.unwrap().into_inner();
        let recorded = response.results.iter().filter(|result| result.revision > 0).count();
        self.sold.set(self.sold.get() + if is_new { recorded } else { 0 });
        recorded
    }

    async fn fill_to(&self, channel: &Channel, slices: usize) {
        while self.sold.get() < slices {
            assert!(self.asked.get() < 3 * slices, "the network is full at {} slices", self.sold.get());
            self.admit(channel, self.request(FILLED_AT_ONCE.min(slices - self.sold.get()))).await;
        }
    }

    /// Prints the times of a slice's life, and gives the median of a recorded admission, in milliseconds.
    async fn time_calls(&self, channel: &Channel, place: &str) -> f64 {
        let mut seconds = [const { Vec::new() }; 3];
        for _ in 0..TIMED_CALLS {
            let mut request = self.request(1);
            let start = Instant::now();
            if self.admit(channel, request.clone()).await == 0 {
                continue;
            }
            seconds[0].push(start.elapsed().as_secs_f64());

            let release = pb::ReleaseSliceRequest { name: LEDGER.into(), slice_id: request.candidates[0].id.clone() };
            request.change = true;
            request.candidates[0].connections[0].rate *= 0.5;
            let start = Instant::now();
            self.admit(channel, request).await;
            seconds[1].push(start.elapsed().as_secs_f64());

            let start = Instant::now();
            LedgerServiceClient::new(channel.clone()).release_slice(release).await.unwrap();
            seconds[2].push(start.elapsed().as_secs_f64());
            self.sold.set(self.sold.get() - 1);
        }

        println!(
            "{place}, with {} slices sold; {} of {TIMED_CALLS} more were admitted",
            self.sold.get(),
            seconds[0].len()
        );
        for (name, seconds) in ["admission", "change", "release"].iter().zip(&mut seconds) {
            println!("  {name}: p50 {:.2} ms, p99 {:.2} ms", percentile(seconds, 0.5), percentile(seconds, 0.99));
        }
        percentile(&mut seconds[0], 0.5)
    }

    /// Recorded admissions a second. Each caller keeps to one server.
    async fn rate(&self, channels: &[Channel], callers: usize) -> f64 {
        let start = Instant::now();
        let before = self.sold.get();
        let caller = async |number: usize| {
            while start.elapsed() < ROUND {
                self.admit(&channels[number % channels.len()], self.request(1)).await;
            }
        };
        join_all((0..callers).map(caller)).await;
        (self.sold.get() - before) as f64 / start.elapsed().as_secs_f64()
    }

    async fn compare_rates(&self, channels: &[Channel], place: &str) {
        let mut alone = 0.0;
        let mut together = 0.0;
        for _ in 0..ROUNDS {
            alone += self.rate(channels, 1).await / ROUNDS as f64;
            together += self.rate(channels, CALLERS).await / ROUNDS as f64;
        }
        let verdict = target("at least as many", together >= alone);
        println!("{place}: {alone:.0} a second from one caller, and {together:.0} from {CALLERS} {verdict}");

        let request = pb::GetLedgerRequest { name: LEDGER.into(), ..Default::default() };
        let response = LedgerServiceClient::new(channels[0].clone()).get_ledger(request).await.unwrap();
        let ledger = response.into_inner().ledger.unwrap();
        assert_eq!(ledger.slice_count as usize, self.sold.get());
        println!("  it ends with {} slices, after {} redraws", ledger.slice_count, ledger.redraws);
    }
}

pub async fn admissions() {
    let network = with_room_to_sell(GROWTH);
    let mut server = Server::start(&[]);
    let channel = server.channel();
    let seller = Seller::with_new_ledger(&network, &server).await;
    seller.fill_to(&channel, 1000).await;
    let early = seller.time_calls(&channel, "SQLite").await;
    println!("median admission: {early:.2} ms {}", target("under 10", early < 10.0));
    seller.fill_to(&channel, 10_000).await;
    let ratio = seller.time_calls(&channel, "SQLite").await / early;
    println!("ratio of medians: {ratio:.2} {}", target("2 or less", ratio <= 2.0));

    server.restart();
    let channel = server.channel();
    let start = Instant::now();
    seller.admit(&channel, seller.request(1)).await;
    println!("the first admission after kill -9: {:.0} ms", 1e3 * start.elapsed().as_secs_f64());
    seller.compare_rates(&[channel], "SQLite").await;
    drop(server);

    let postgres = Postgres::new().await;
    let servers = [(); 2].map(|()| Server::start(&["--database", &postgres.url()]));
    let channels = servers.each_ref().map(Server::channel);
    let seller = Seller::with_new_ledger(&network, &servers[0]).await;
    seller.fill_to(&channels[0], 1000).await;
    seller.time_calls(&channels[1], "PostgreSQL").await;
    seller.compare_rates(&channels, "two servers on PostgreSQL").await;
}
