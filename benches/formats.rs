//! How the time and memory of reading grow with the file, and how GraphML compares with NetworkX.
//!
//! Run with `cargo bench --bench formats`. The comparison needs `python3` with NetworkX. With `-- igp`, only routers'
//! databases are timed.

#[path = "../tests/formats/live/dumps.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod dumps;

use std::alloc::{GlobalAlloc, Layout, System};
use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crosscut::Control;
use crosscut::engine::MemoryBudget;
use crosscut::formats::{self, Files, Format, ReadOptions};
use dumps::{Dialect, Plan};
use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

const SIZES: [usize; 2] = [1_000, 10_000];
/// Each time is the least of this many, which leaves out most of what else the machine does.
const RUNS: usize = 15;

const ROUTERS: [usize; 2] = [500, 5_000];
/// Databases are larger, so they are read fewer times.
const DATABASE_RUNS: usize = 3;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// The system's allocator, counting the bytes that are held.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call goes to `System` with its arguments unchanged.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// A ring with chords: two links to a node, with coordinates and lengths.
struct Mesh {
    links: usize,
}

impl Mesh {
    /// Each node's number, longitude and latitude, through `item`.
    fn nodes<T, C: FromIterator<T>>(&self, item: impl Fn(usize, f64, f64) -> T) -> C {
        (0..self.links / 2)
            .map(|at| item(at, (at % 100) as f64 / 4.0 + 0.125, (at / 100) as f64 / 4.0 + 40.0))
            .collect()
    }

    /// Each link's number, ends and length, through `item`.
    fn edges<T, C: FromIterator<T>>(&self, item: impl Fn(usize, usize, usize, f64) -> T) -> C {
        let far_end = |at: usize| (at / 2 + [1, 100][at % 2]) % (self.links / 2);
        (0..self.links).map(|at| item(at, at / 2, far_end(at), 30.5 + (at % 9) as f64)).collect()
    }

    fn file(&self, format: Format) -> Result<Vec<u8>, Box<dyn Error>> {
        let text = match format {
            Format::Gml => {
                let nodes: String =
                    self.nodes(|n, x, y| format!("node [ id {n} label \"N{n}\" Longitude {x} Latitude {y} ]\n"));
                let edges: String =
                    self.edges(|_, a, b, km| format!("edge [ source {a} target {b} length_km {km} ]\n"));
                format!("graph [\n{nodes}{edges}]\n")
            }
            Format::GraphMl => self.graphml(),
            Format::SndlibNative => {
                let nodes: String = self.nodes(|n, x, y| format!("N{n} ( {x} {y} )\n"));
                let edges: String = self.edges(|e, a, b, _| format!("L{e} ( N{a} N{b} ) 0.00 0.00 0.00 0.00 ( )\n"));
                format!("NODES (\n{nodes})\nLINKS (\n{edges})\n")
            }
            Format::NodeLink => {
                let nodes: Vec<_> = self.nodes(|n, x, y| json!({"id": n, "name": format!("N{n}"), "pos": [x, y]}));
                let edges: Vec<_> = self.edges(|_, a, b, km| json!({"source": a, "target": b, "dist": km}));
                json!({"directed": false, "nodes": nodes, "edges": edges}).to_string()
            }
            Format::GnpyJson => self.gnpy(),
            Format::Net2Plan => {
                let nodes: String =
                    self.nodes(|n, x, y| format!("<node id='{n}' name='N{n}' xCoord='{x}' yCoord='{y}'/>\n"));
                let link = |id, a, b, km| {
                    format!("<link id='{id}' originNodeId='{a}' destinationNodeId='{b}' lengthInKm='{km}'/>\n")
                };
                let edges: String = self.edges(|e, a, b, km| link(2 * e, a, b, km) + &link(2 * e + 1, b, a, km));
                format!("<network>{nodes}<layer>{edges}</layer></network>")
            }
            Format::Rfc8345 => {
                let nodes: Vec<_> = self.nodes(|n, _, _| json!({"node-id": n}));
                let link =
                    |id, a, b| json!({"link-id": id, "source": {"source-node": a}, "destination": {"dest-node": b}});
                let edges: Vec<_> = self.edges(|e, a, b, _| [link(2 * e, a, b), link(2 * e + 1, b, a)]);
                json!({"network": {"network-id": "mesh", "node": nodes, "link": edges.concat()}}).to_string()
            }
            Format::Csv => {
                let rows: String = self.edges(|e, a, b, km| format!("L{e},N{a},N{b},{km},99.99%\n"));
                format!("id,a,b,length_km,availability\n{rows}")
            }
            _ => {
                return Ok(formats::write(
                    &formats::read(&self.file(Format::Gml)?, &ReadOptions::default())?.network,
                    format,
                )?
                .bytes);
            }
        };
        Ok(text.into_bytes())
    }

    fn graphml(&self) -> String {
        let keys = [
            ("label", "node", "string"),
            ("Longitude", "node", "double"),
            ("Latitude", "node", "double"),
            ("length_km", "edge", "double"),
        ];
        let key = |(at, (name, scope, kind))| {
            format!("<key id='d{at}' for='{scope}' attr.name='{name}' attr.type='{kind}'/>\n")
        };
        let keys: String = keys.into_iter().enumerate().map(key).collect();
        let nodes: String = self.nodes(|n, x, y| {
            format!(
                "<node id='{n}'><data key='d0'>N{n}</data><data key='d1'>{x}</data><data key='d2'>{y}</data></node>\n"
            )
        });
        let edges: String =
            self.edges(|_, a, b, km| format!("<edge source='{a}' target='{b}'><data key='d3'>{km}</data></edge>\n"));
        let graph = format!("<graph edgedefault='undirected'>\n{nodes}{edges}</graph>");
        format!("<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>\n{keys}{graph}</graphml>\n")
    }

    fn gnpy(&self) -> String {
        let mut elements: Vec<_> = self.nodes(|n, _, _| json!({"uid": format!("N{n}"), "type": "Roadm"}));
        let mut connections = Vec::new();
        let directions: Vec<_> = self.edges(|_, a, b, km| [(a, b, km), (b, a, km)]);
        for (a, b, km) in directions.concat() {
            let uid = format!("{a} to {b}");
            elements.push(json!({"uid": uid, "type": "Fiber", "params": {"length": km, "length_units": "km"}}));
            connections.push(json!({"from_node": format!("N{a}"), "to_node": uid}));
            connections.push(json!({"from_node": uid, "to_node": format!("N{b}")}));
        }
        json!({"elements": elements, "connections": connections}).to_string()
    }
}

/// The milliseconds and the peak mebibytes that it takes to read and validate a mesh.
fn measure(format: Format, links: usize) -> Result<(f64, f64), Box<dyn Error>> {
    let file = Mesh { links }.file(format)?;
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    let mut least = f64::INFINITY;
    for _ in 0..RUNS {
        let start = Instant::now();
        let imported = formats::read(black_box(&file), &ReadOptions::default())?;
        least = least.min(start.elapsed().as_secs_f64());
        assert_eq!((imported.format, imported.network.fibres().len()), (format, links));
    }
    Ok((least * 1e3, (PEAK.load(Relaxed) - before) as f64 / f64::from(1 << 20)))
}

/// The smallest memory budget, in mebibytes, within which a mesh is read.
fn leased(format: Format, links: usize) -> Result<usize, Box<dyn Error>> {
    let file = Mesh { links }.file(format)?;
    let fits = |mib: usize| {
        let control = Control::default().with_memory(MemoryBudget::new(mib << 20));
        formats::import(Files::new(&file), &Default::default(), &control).is_ok()
    };
    Ok((1..1024).collect::<Vec<_>>().partition_point(|&mib| !fits(mib)) + 1)
}

/// The milliseconds and the peak mebibytes that it takes to refuse files that are far past the limits.
fn refusals() {
    let list = |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    println!("\n| Refused | MiB | ms | Peak MiB |\n|---|---|---|---|");
    for (name, file) in [
        ("CSV", format!("from,to\n{}", list(1_500_000, &|at| format!("n{at},n{}\n", at + 1)))),
        ("GML", format!("graph [ {} ]", list(1_500_000, &|at| format!("node [ id {at} ] ")))),
        (
            "GraphML",
            format!("<graphml><graph>{}</graph></graphml>", list(1_500_000, &|at| format!("<node id=\"{at}\"/>"))),
        ),
        ("JSON", format!("{{\"nodes\":[{}{{}}],\"links\":[]}}", list(1_500_000, &|at| format!("{{\"id\":{at}}},")))),
    ] {
        let (before, start) = (HELD.load(Relaxed), Instant::now());
        PEAK.store(before, Relaxed);
        assert!(formats::read(file.as_bytes(), &ReadOptions::default()).is_err());
        let (millis, peak) = (start.elapsed().as_millis(), (PEAK.load(Relaxed) - before) >> 20);
        println!("| {name} | {} | {millis} | {peak} |", file.len() >> 20);
    }
}

/// A log of five years on a mesh's fibres, in which one row in twenty is planned work.
fn outage_log(rows: usize, fibres: usize) -> Result<String, Box<dyn Error>> {
    const SINCE: i64 = 1_609_459_200;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut log = String::from("ticket,fibre,start,end,type\n");
    for row in 0..rows {
        let start = SINCE + random.random_range(0..5 * 365 * 86_400);
        let end = start + random.random_range(3600..86_400);
        let start = Timestamp::from_second(start)?.strftime("%F %R");
        let end = Timestamp::from_second(end)?.strftime("%F %R");
        let kind = if row % 20 == 0 { "Planned work" } else { "Fibre cut" };
        log += &format!("T{row},L{},{start},{end},{kind}\n", random.random_range(0..fibres));
    }
    Ok(log)
}

/// The time and memory that it takes to read a log of outages in local time, and to fit a network to it.
fn outage_logs() -> Result<(), Box<dyn Error>> {
    let fibres = SIZES[1];
    let network = formats::read(&Mesh { links: fibres }.file(Format::Csv)?, &ReadOptions::default())?.network;
    let mut choices = formats::LogChoices::default();
    choices.times.time_zone = Some("Europe/Oslo".into());
    println!(
        "\n| Rows of outages, on {fibres} fibres | MiB | ms to read | ms to fit | Peak MiB |\n|---|---|---|---|---|"
    );
    for rows in [100_000, 1_000_000] {
        let file = outage_log(rows, fibres)?;
        let before = HELD.load(Relaxed);
        PEAK.store(before, Relaxed);
        let mut to_read = u128::MAX;
        let mut to_fit = u128::MAX;
        for _ in 0..3 {
            let start = Instant::now();
            let log = formats::read_outages(file.as_bytes(), &network, &choices, &Control::default())?.log;
            to_read = to_read.min(start.elapsed().as_millis());
            let start = Instant::now();
            let fit = crosscut::outages::fit(&network, &log, &Default::default(), &Control::default())?;
            to_fit = to_fit.min(start.elapsed().as_millis());
            assert_eq!(fit.counts.rows, rows);
        }
        println!("| {rows} | {} | {to_read} | {to_fit} | {} |", file.len() >> 20, (PEAK.load(Relaxed) - before) >> 20);
    }
    Ok(())
}

/// A ring of routers with chords: four links to a router.
fn ring(routers: usize) -> Plan {
    let mut plan = Plan::new(routers);
    for router in 0..routers {
        for step in [1, 2, 7, 100] {
            plan.link([router, (router + step) % routers], [10 + step as u32; 2]);
        }
    }
    plan
}

/// The milliseconds and the peak mebibytes that it takes to read a database of so many routers.
fn measure_database(files: Files<'_>, routers: usize) -> Result<(f64, f64), Box<dyn Error>> {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    let mut least = f64::INFINITY;
    for _ in 0..DATABASE_RUNS {
        let start = Instant::now();
        let reading = formats::import(black_box(files), &Default::default(), &Control::default())?;
        least = least.min(start.elapsed().as_secs_f64());
        assert_eq!(reading.network.links().len(), 4 * routers);
    }
    Ok((least * 1e3, (PEAK.load(Relaxed) - before) as f64 / f64::from(1 << 20)))
}

/// Each dialect of routers' databases, and the first again over an inventory of its own links.
fn databases() -> Result<(), Box<dyn Error>> {
    let [few, many] = ROUTERS;
    println!(
        "| Database | MiB, {many} routers | ms, {few} | ms, {many} | Ratio | Peak MiB, {many} |\n|---|---|---|---|---|---|"
    );
    let rows = Dialect::ALL.map(|dialect| (dialect, false)).into_iter().chain([(Dialect::FrrIsis, true)]);
    for (dialect, is_laid_over) in rows {
        let measure = |routers: usize| -> Result<_, Box<dyn Error>> {
            let dump = ring(routers).print(dialect);
            let inventory = if is_laid_over { inventory_of(&dump)? } else { String::new() };
            let mut files = Files::new(if is_laid_over { &inventory } else { &dump }.as_bytes());
            files.igp = is_laid_over.then_some(dump.as_bytes());
            Ok((dump.len() >> 20, measure_database(files, routers)?))
        };
        let (_, (short, _)) = measure(few)?;
        let (mib, (long, peak)) = measure(many)?;
        let note = if is_laid_over { " over an inventory" } else { "" };
        println!("| {dialect:?}{note} | {mib} | {short:.0} | {long:.0} | {:.1} | {peak:.0} |", long / short);
    }
    println!();
    Ok(())
}

/// A network file in which each link of a database has a fibre of its own.
fn inventory_of(dump: &str) -> Result<String, Box<dyn Error>> {
    let network = formats::read(dump.as_bytes(), &ReadOptions::default())?.network;
    let mut file: serde_json::Value = serde_json::from_slice(&formats::write(&network, Format::Json)?.bytes)?;
    let fibres = file["physical"]["links"].as_array().into_iter().flatten();
    let links: Vec<_> =
        fibres.map(|it| json!({"id": it["id"], "a": it["a"], "b": it["b"], "route": [it["id"]]})).collect();
    file["logical"] = json!({"links": links});
    Ok(file.to_string())
}

/// The milliseconds that NetworkX takes to read the same GraphML from memory.
fn networkx(links: usize) -> Result<f64, Box<dyn Error>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, Mesh { links }.graphml())?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/networkx_read.py");
    let output =
        Command::new("python3").arg(script).arg(file.path()).args([links, RUNS].map(|n| n.to_string())).output()?;
    if !output.status.success() {
        return Err(format!("NetworkX could not be timed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    use Format::{Csv, Gml, GnpyJson, GraphMl, Json, Net2Plan, NodeLink, Rfc8345, SndlibNative};
    databases()?;
    if std::env::args().any(|argument| argument == "igp") {
        return Ok(());
    }
    let [few, many] = SIZES;
    println!(
        "| Format | ms, {few} links | ms, {many} | Ratio | Peak MiB, {few} | Peak MiB, {many} | Ratio | Leased MiB, {many} |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for format in [Json, Gml, GraphMl, SndlibNative, NodeLink, GnpyJson, Net2Plan, Rfc8345, Csv] {
        let ((t0, m0), (t1, m1)) = (measure(format, few)?, measure(format, many)?);
        println!(
            "| {} | {t0:.2} | {t1:.1} | {:.1} | {m0:.2} | {m1:.1} | {:.1} | {} |",
            format.name(),
            t1 / t0,
            m1 / m0,
            leased(format, many)?
        );
    }
    refusals();
    outage_logs()?;
    println!("\n| GraphML links | crosscut ms | NetworkX ms | Times faster |\n|---|---|---|---|");
    for links in SIZES {
        let (ours, theirs) = (measure(GraphMl, links)?.0, networkx(links)?);
        println!("| {links} | {ours:.2} | {theirs:.1} | {:.1} |", theirs / ours);
    }
    Ok(())
}
