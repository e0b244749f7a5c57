//! What the benchmarks share: timing, memory, and the tests' seeded networks.
#![allow(dead_code, reason = "each benchmark uses its own part")]

pub mod germany;
#[path = "../../tests/support/networks.rs"]
pub mod networks;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

/// The result of `work`, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The result of `work`, and the seconds of its fastest run out of as many as fit in half a second.
pub fn fastest<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let start = Instant::now();
    let (result, mut least) = timed(&mut work);
    while start.elapsed().as_secs_f64() < 0.5 {
        least = least.min(timed(&mut work).1);
    }
    (result, least)
}

/// The result of `work`, and the processor seconds of a run: the mean of as many as take a second. Other programs that
/// share the cores hardly change that. Linux only.
pub fn in_processor_time<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let start = processor_seconds();
    let mut runs = 0.0;
    loop {
        let result = black_box(work());
        runs += 1.0;
        let taken = processor_seconds() - start;
        if taken >= 1.0 {
            return (result, taken / runs);
        }
    }
}

/// Those of all this process's threads so far: fields 14 and 15 of proc_pid_stat(5), in hundredths of a second.
fn processor_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").expect("processor time is read from Linux's /proc");
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

/// In milliseconds.
pub fn percentile(seconds: &mut [f64], share: f64) -> f64 {
    seconds.sort_by(f64::total_cmp);
    1e3 * seconds[((seconds.len() - 1) as f64 * share).round() as usize]
}

pub fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// The result of `work`, and the most megabytes that this process held meanwhile (Linux only).
pub fn with_peak_memory<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let reset = std::fs::write("/proc/self/clear_refs", "5");
    let result = work();
    (result, reset.ok().and_then(|()| peak_megabytes("self")).unwrap_or(f64::NAN))
}

/// Runs a command, and gives the most megabytes that it was seen to hold (Linux only).
pub fn peak_memory_of(command: &mut Command) -> f64 {
    let (mut child, mut peak) = (command.stdout(std::process::Stdio::null()).spawn().unwrap(), f64::NAN);
    while child.try_wait().unwrap().is_none() {
        peak = peak_megabytes(&child.id().to_string()).unwrap_or(peak);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(child.wait().unwrap().success(), "{command:?}");
    peak
}

fn peak_megabytes(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    Some(kilobytes? / 1024.0)
}

/// Whether the section `name` should run: the arguments name it, or name none.
pub fn wanted(name: &str) -> bool {
    let named: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wanted = named.is_empty() || named.iter().any(|argument| argument == name);
    if wanted {
        println!("\n## {name}");
    }
    wanted
}

/// Runs a script in `benches/` and gives its output. The first use installs `benches/requirements.txt`
/// into a virtual environment under `target/`.
pub fn python(script: &str, arguments: &[&str]) -> String {
    let run = |command: &mut Command| {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let (benches, home) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/benches"), concat!(env!("CARGO_TARGET_TMPDIR"), "/python"));
    let python = format!("{home}/bin/python");
    if !std::path::Path::new(&python).exists() {
        run(Command::new("python3").args(["-m", "venv", "--system-site-packages", home]));
    }
    static INSTALLED: std::sync::Once = std::sync::Once::new();
    INSTALLED.call_once(|| {
        _ = run(Command::new(&python).args(["-m", "pip", "install", "-qr", &format!("{benches}/requirements.txt")]))
    });
    run(Command::new(python).arg(format!("{benches}/{script}")).args(arguments))
}
