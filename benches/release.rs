//! This tree against a release, on the kinds of work that the other benchmarks time.
//!
//! `cargo bench --bench release` unpacks the released commit under `target/`, builds this same file there, and runs the two
//! in turns. So it may use only what the release has. The sections are `kinds`, `study`, `continents` and `carrier`. The
//! last two take network files of your own, the smallest first, after `--network=`. `--release=COMMIT` names another than the last.

#[path = "methods/instances.rs"]
#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod instances;
mod support;

use std::cmp::Ordering;
use std::path::Path;
use std::process::Command;

use crosscut::formats::{self, Format};
use crosscut::network::{FailureModel, Network, SiteId};
use crosscut::planning::{self, MoveMethod, Objective, Until};
use crosscut::reliability::{self, Accuracy, Engine, Options, PolynomialMethod, Structure, Terminals, Variables};
use crosscut::vlb::{self, Mesh, Sizing};
use crosscut::{Control, design, slice};
use instances::{continent, coronet, nsfnet29, study_instance, twelve_routers, uniform};
use support::networks::{build, grid, layered};
use support::{fastest, pool, python, timed, wanted};

const LAST_RELEASE: &str = "7a0a570";
/// The least of this many turns counts, since a busy machine only ever adds time.
const TURNS: usize = 3;

fn main() {
    if std::env::args().any(|argument| argument == "--figures") {
        return pool(1).install(|| {
            for kind in [evaluation, planning, meshes_and_slices, graphs, files] {
                kind();
            }
        });
    }
    if std::env::args().any(|argument| argument == "--study") {
        return print_study();
    }
    let programs = [released_program(), std::env::current_exe().unwrap().display().to_string()];
    if wanted("kinds") {
        compare_kinds(&programs);
    }
    if wanted("study") {
        compare_study(&programs);
    }
    for section in ["continents", "carrier"].into_iter().filter(|section| wanted(section)) {
        let scratch = env!("CARGO_TARGET_TMPDIR");
        let released = format!("{scratch}/{}/target/release/crosscut", release());
        let folder = format!("{scratch}/{section}");
        let own: Vec<String> =
            std::env::args().filter_map(|argument| Some(argument.strip_prefix("--network=")?.into())).collect();
        let arguments =
            [&*released, env!("CARGO_BIN_EXE_crosscut"), &folder].into_iter().chain(own.iter().map(String::as_str));
        print!("{}", python(&format!("{section}.py"), &arguments.collect::<Vec<_>>()));
    }
}

/// The default reroute of every tenth layer of the rerouting paper's study: its seconds, and its counts of small cuts.
fn print_study() {
    let (physical, control) = (nsfnet29(), Control::default());
    for network in (0..350).step_by(10).map(|number| study_instance(&physical, number)) {
        let (plan, seconds) =
            timed(|| planning::reroute(&network, MoveMethod::Auto, &Default::default(), &control).unwrap());
        let counts = reliability::count_cuts(&plan.network, &[], 5, &control).unwrap();
        println!("{seconds} {} {} {}", counts[3], counts[4], counts[5]);
    }
}

fn compare_study(programs: &[String; 2]) {
    let numbers = |line: &str| line.split(' ').map(|word| word.parse::<f64>().unwrap()).collect::<Vec<_>>();
    let [then, now] = programs
        .each_ref()
        .map(|program| run(Command::new(program).arg("--study")).lines().map(numbers).collect::<Vec<_>>());
    for (at, name) in ["seconds", "cuts of 3", "cuts of 4", "cuts of 5"].into_iter().enumerate() {
        let [before, after] = [&then, &now].map(|rows| rows.iter().map(|row| row[at]).sum::<f64>());
        println!("{name} in all: {before:.1} in the release, {after:.1} now");
    }
    let count =
        |order| now.iter().zip(&then).filter(|(now, then)| now[1..3].partial_cmp(&then[1..3]) == Some(order)).count();
    println!(
        "by the cuts of up to 4, better in {} and worse in {} of {}",
        count(Ordering::Less),
        count(Ordering::Greater),
        now.len()
    );
}

fn compare_kinds(programs: &[String; 2]) {
    let turns: Vec<[String; 2]> =
        (0..TURNS).map(|_| programs.each_ref().map(|program| run(Command::new(program).arg("--figures")))).collect();
    println!("| Work, on one core | Release, ms | Now, ms | Ratio |\n|---|---|---|---|");
    for (at, line) in turns[0][0].lines().enumerate() {
        let figure =
            |output: &str| output.lines().nth(at).unwrap().rsplit_once('\t').unwrap().1.parse::<f64>().unwrap();
        let [then, now] = [0, 1].map(|side| turns.iter().map(|turn| figure(&turn[side])).fold(f64::INFINITY, f64::min));
        println!(
            "| {} | {:.4} | {:.4} | {:.2} |",
            line.rsplit_once('\t').unwrap().0,
            1e3 * then,
            1e3 * now,
            now / then
        );
    }
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The commit to compare with.
fn release() -> String {
    let named = std::env::args().find_map(|argument| Some(argument.strip_prefix("--release=")?.into()));
    named.unwrap_or(LAST_RELEASE.into())
}

/// The path of this benchmark, built in the released tree.
fn released_program() -> String {
    let release = release();
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let there = &*Path::new(env!("CARGO_TARGET_TMPDIR")).join(&release);
    if !there.exists() {
        run(Command::new("git").args(["clone", "--quiet"]).args([here, there]));
        run(Command::new("git").args(["checkout", "--quiet", &release]).current_dir(there));
    }
    for file in
        ["benches/release.rs", "benches/methods/instances.rs", "benches/support/mod.rs", "tests/support/networks.rs"]
    {
        std::fs::copy(here.join(file), there.join(file)).unwrap();
    }
    let manifest = std::fs::read_to_string(there.join("Cargo.toml")).unwrap();
    let entry = "\n[[bench]]\nname = \"release\"\nharness = false\n";
    if !manifest.contains(entry) {
        std::fs::write(there.join("Cargo.toml"), manifest + entry).unwrap();
    }
    let arguments = ["bench", "--locked", "--bench", "release", "--no-run", "--message-format", "json"];
    let messages = run(Command::new(env!("CARGO")).args(arguments).env_remove("CARGO_TARGET_DIR").current_dir(there));
    let mut messages = messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let built = messages.rfind(|message| message["target"]["name"] == "release").unwrap();
    built["executable"].as_str().unwrap().into()
}

fn time<T>(name: &str, mut work: impl FnMut(&Control) -> crosscut::Result<T>) {
    println!("{name}\t{}", fastest(|| work(&Control::default()).unwrap()).1);
}

fn evaluation() {
    let (coronet, twelve, large, square) = (coronet(), twelve_routers(), continent(1000), build(&grid(10, 10)));
    let (structure, accuracy) =
        (Structure::new(&twelve, &[], Variables::Fibres).unwrap(), Accuracy::new(0.05, 0.01, None).unwrap());
    time("enumeration", |control| structure.polynomial(PolynomialMethod::Enumerate, &accuracy, control));
    time("sampled polynomial", |control| structure.polynomial(PolynomialMethod::Adaptive, &accuracy, control));
    let by = |engine| Options { engine, ..Options::default() };
    time("sweep", |control| reliability::evaluate(&square, &uniform(0.01), &by(Engine::Exact), control));
    time("estimator, 29 fibres", |control| {
        reliability::evaluate(&twelve, &uniform(0.01), &by(Engine::Sample), control)
    });
    time("estimator, 1,000 fibres", |control| {
        reliability::evaluate(&large, &uniform(1e-3), &by(Engine::Sample), control)
    });
    time("counting cuts", |control| reliability::count_cuts(&coronet, &[], 4, control));
    time("listing cuts", |control| {
        reliability::likeliest_cuts(&coronet, Some(&FailureModel::default()), &[], 100, control)
    });
    let worst = Options { terminals: Terminals::WorstPair, ..Options::default() };
    time("worst pair", |control| reliability::evaluate(&twelve, &uniform(0.01), &worst, control));
}

fn planning() {
    let (coronet, twelve) = (coronet(), twelve_routers());
    let by = |objective, kicks| planning::Options { objective, kicks: Some(kicks), ..Default::default() };
    time("rerouting", |control| planning::reroute(&twelve, MoveMethod::Auto, &by(Objective::CutVector, 20), control));
    time("descent by cuts", |control| {
        planning::reroute(&coronet, MoveMethod::Auto, &by(Objective::CutVector, 0), control)
    });
    time("descent by unreliability", |control| {
        planning::reroute(&coronet, MoveMethod::Auto, &by(Objective::Unreliability, 0), control)
    });
    let shortest = MoveMethod::ShortestPaths { k: 100 };
    time("100 shortest paths", |control| planning::reroute(&twelve, shortest, &by(Objective::CutVector, 0), control));
    time("augmenting", |control| {
        planning::augment(&twelve, Until::Links(2), MoveMethod::Auto, &by(Objective::CutVector, 0), control)
    });
}

fn meshes_and_slices() {
    let (coronet, model, accuracy) = (coronet(), FailureModel::default(), Accuracy::default());
    let mesh = |nodes: usize| {
        Mesh::on_sites(&coronet, &(0..nodes).map(SiteId).collect::<Vec<_>>(), &Control::default()).unwrap()
    };
    let (small, large) = (mesh(4), mesh(20));
    time("VLB closed form", |control| vlb::unavailability(&large, &model, &Sizing::Tolerate(1), &accuracy, control));
    time("VLB states", |control| vlb::unavailability(&small, &model, &Sizing::Tolerate(2), &accuracy, control));
    time("a slice's survival", |_| slice::survival(&coronet, &model));
    let slice = build(&layered(1, 14, 24, 6, 9));
    time("mapping a slice", |control| slice::best_mapping(&slice, &model, &Default::default(), control));
}

fn graphs() {
    let (small, large) = (build(&grid(5, 5)), build(&grid(20, 20)));
    time("inspection", |control| design::inspect(&large, control));
    time("stress", |control| design::stress(&small, &Default::default(), control));
}

fn files() {
    let network: Network = continent(10_000).physical_layer();
    for format in [Format::Json, Format::GraphMl, Format::Csv] {
        let bytes = formats::write(&network, format).unwrap().bytes;
        time(&format!("reading {}", format.name()), |_| formats::read(&bytes, &Default::default()));
    }
}
