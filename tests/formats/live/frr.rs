//! Real routers: FRR in namespaces of the test's own. What crosscut foresees for a failure is what they then do.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

const ROUTERS: [usize; 6] = [1, 2, 3, 4, 5, 6];
/// Each segment's routers, with their metrics. There are parallel links, unequal directions, and last a LAN.
const SEGMENTS: [&[(usize, u32)]; 9] = [
    &[(1, 10), (2, 10)],
    &[(1, 10), (2, 10)],
    &[(2, 10), (3, 10)],
    &[(3, 10), (4, 30)],
    &[(1, 20), (5, 10)],
    &[(2, 20), (6, 20)],
    &[(1, 40), (4, 30)],
    &[(3, 20), (6, 10)],
    &[(4, 10), (5, 10), (6, 5)],
];
/// The segment between routers 2 and 3.
const FAILED_SEGMENT: usize = 2;
const FAILED_ROUTER: usize = 5;
/// Convergence takes under a minute. This only ends a test that would never pass.
const PATIENCE: Duration = Duration::from_secs(300);
const POLL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Protocol {
    Isis,
    Ospf,
}

/// From a router to another: the neighbour on each next hop, in order.
type NextHops = BTreeMap<[usize; 2], Vec<usize>>;

/// A shell in its own network, mount and process namespaces. Everything that it starts ends with it.
struct Lab {
    shell: Child,
    output: BufReader<ChildStdout>,
    protocol: Protocol,
}

impl Drop for Lab {
    fn drop(&mut self) {
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}

impl Lab {
    fn start(protocol: Protocol) -> Self {
        // FRR changes to its own user, which takes a real root.
        let is_root = rustix::process::geteuid().is_root();
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["unshare", "-nmpf", "--kill-child", "--mount-proc", "sh", "-e"]);
        let mut shell = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lab = Self { output: BufReader::new(shell.stdout.take().unwrap()), shell, protocol };

        lab.run("PATH=$PATH:/usr/sbin:/sbin; mount -t tmpfs x /run; mount -t tmpfs x /var/tmp");
        for router in ROUTERS {
            lab.run(&format!("ip netns add r{router}; ip -n r{router} link set lo up"));
            lab.run(&format!("ip -n r{router} addr add 10.255.0.{router}/32 dev lo"));
        }
        for (at, segment) in SEGMENTS.iter().enumerate() {
            lab.wire(at, segment);
        }
        for router in ROUTERS {
            lab.start_router(router);
        }
        lab
    }

    /// What a command prints. One that fails ends the shell, and so the test.
    fn run(&mut self, command: &str) -> String {
        const DONE: &str = "-- done --";
        writeln!(self.shell.stdin.as_mut().unwrap(), "{{ {command}\n}} </dev/null\necho\necho '{DONE}'").unwrap();
        let mut printed = String::new();
        loop {
            let mut line = String::new();
            assert!(self.output.read_line(&mut line).unwrap() > 0, "this failed: {command}\n{printed}");
            if line.trim_end() == DONE {
                return printed;
            }
            printed += &line;
        }
    }

    /// On segment n, router r has the interface `en` with the address 10.0.n.r.
    fn wire(&mut self, at: usize, segment: &[(usize, u32)]) {
        if let [(a, _), (b, _)] = segment {
            self.run(&format!("ip link add e{at} netns r{a} type veth peer name e{at} netns r{b}"));
        } else {
            self.run("ip link add lan type bridge; ip link set lan up");
            for (router, _) in segment {
                self.run(&format!("ip link add p{router} type veth peer name e{at} netns r{router}"));
                self.run(&format!("ip link set p{router} master lan up"));
            }
        }
        for (router, _) in segment {
            self.run(&format!(
                "ip -n r{router} addr add 10.0.{at}.{router}/24 dev e{at}; ip -n r{router} link set e{at} up"
            ));
        }
    }

    fn start_router(&mut self, router: usize) {
        let folder = format!("/run/r{router}");
        let daemon = if self.protocol == Protocol::Isis { "isisd" } else { "ospfd" };
        self.run(&format!("install -d -o frr -g frr {folder}"));
        // Without this, routes fail to install after a link has flapped.
        self.run(&format!("echo 'no zebra nexthop kernel enable' >{folder}/zebra.conf"));
        self.run(&format!("echo '{}' >{folder}/{daemon}.conf", configuration(self.protocol, router)));
        for name in ["zebra", daemon] {
            self.run(&format!(
                "ip netns exec r{router} /usr/lib/frr/{name} -d -f {folder}/{name}.conf -i {folder}/{name}.pid \
                 -z {folder}/zserv.api --vty_socket {folder} -P 0 >/dev/null 2>&1"
            ));
        }
    }

    /// The database of router 1, or nothing while it does not answer.
    fn dump(&mut self) -> String {
        let commands = match self.protocol {
            Protocol::Isis => "-c 'show isis hostname' -c 'show isis database detail'",
            Protocol::Ospf => "-c 'show ip ospf database router' -c 'show ip ospf database network'",
        };
        self.run(&format!("vtysh --vty_socket /run/r1 {commands} 2>/dev/null || true"))
    }

    /// What the kernels of these routers have for each other's loopbacks.
    fn next_hops(&mut self, routers: &[usize]) -> NextHops {
        let mut found = NextHops::new();
        for &from in routers {
            let table: Vec<Value> = serde_json::from_str(&self.run(&format!("ip -n r{from} -j route"))).unwrap();
            for route in &table {
                let Some(to) = route["dst"].as_str().filter(|to| to.starts_with("10.255.")).map(number) else {
                    continue;
                };
                let hops = route["nexthops"].as_array().map_or(std::slice::from_ref(route), Vec::as_slice);
                let mut hops: Vec<usize> = hops.iter().filter_map(|hop| hop["gateway"].as_str()).map(number).collect();
                hops.sort_unstable();
                if from != to {
                    found.insert([from, to], hops);
                }
            }
        }
        found
    }

    /// Polls until router 1's database has so many links, and members of the LAN. Returns it.
    fn await_database(&mut self, links: usize, lan_members: usize) -> String {
        let started = Instant::now();
        loop {
            let dump = self.dump();
            let counts = super::try_read(&dump, &[]).map(|it| [it.igp_parts[0].links, it.igp_parts[0].lan_members]);
            if counts.as_ref().is_ok_and(|counts| *counts == [links, lan_members]) {
                return dump;
            }
            assert!(started.elapsed() < PATIENCE, "the database stays at {counts:?}:\n{dump}");
            std::thread::sleep(POLL);
        }
    }

    /// Polls until the routers' tables are as foreseen.
    fn await_tables(&mut self, routers: &[usize], foreseen: &NextHops) {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            if self.next_hops(routers) == *foreseen {
                return;
            }
            std::thread::sleep(POLL);
        }
        assert_eq!(self.next_hops(routers), *foreseen);
    }
}

/// Hellos are frequent, so that adjacencies form soon, and many may be missed, so that a busy machine loses none.
fn configuration(protocol: Protocol, router: usize) -> String {
    let mut lines = match protocol {
        Protocol::Isis => format!(
            "hostname r{router}\nrouter isis 1\n lsp-gen-interval 1\n spf-interval 1\n is-type level-2-only\n \
             net 49.0001.0000.0000.000{router}.00\ninterface lo\n ip router isis 1\n isis passive\n"
        ),
        Protocol::Ospf => format!("router ospf\n ospf router-id 10.255.0.{router}\n network 10.0.0.0/8 area 0\n"),
    };
    for (at, segment) in SEGMENTS.iter().enumerate() {
        let Some((_, metric)) = segment.iter().find(|(member, _)| *member == router) else { continue };
        lines += &format!("interface e{at}\n");
        lines += &match protocol {
            Protocol::Isis => {
                format!(" ip router isis 1\n isis metric {metric}\n isis hello-interval 1\n isis hello-multiplier 15\n")
            }
            Protocol::Ospf => format!(" ip ospf cost {metric}\n ip ospf hello-interval 1\n ip ospf dead-interval 15\n"),
        };
        if segment.len() == 2 {
            lines += if protocol == Protocol::Isis {
                " isis network point-to-point\n"
            } else {
                " ip ospf network point-to-point\n"
            };
        }
    }
    lines
}

/// A router's number ends its name, its id and each of its addresses.
fn number(name: &str) -> usize {
    name.rsplit(['r', '.']).next().unwrap().parse().unwrap()
}

fn name(protocol: Protocol, router: usize) -> String {
    if protocol == Protocol::Isis { format!("r{router}") } else { format!("10.255.0.{router}") }
}

/// crosscut's next hops, with some risks down. When all routers send to one, they are the links that carry anything.
fn foresee(dump: &str, protocol: Protocol, routers: &[usize], failed: &[&str]) -> NextHops {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("dump.txt"), dump).unwrap();
    let mut foreseen = NextHops::new();
    for &to in routers {
        let sources = || routers.iter().copied().filter(|&from| from != to);
        let rows: String =
            sources().map(|from| format!("{},{},1\n", name(protocol, from), name(protocol, to))).collect();
        std::fs::write(folder.path().join("demands.csv"), format!("from,to,rate\n{rows}")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_crosscut"));
        command.current_dir(&folder).arg(if failed.is_empty() { "traffic" } else { "what-if" });
        command.args("dump.txt --demands demands.csv --demands-are one-way --default-capacity 99 --json".split(' '));
        command.args(["-p", "0.001", "--node-unavailability", "0.001"]);
        let output = command.args(failed.iter().flat_map(|risk| ["--fail", risk])).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();

        let mut onward: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for link in answer.get("traffic").unwrap_or(&answer)["links"].as_array().unwrap() {
            for [load, tail, head] in [["load_ab", "a", "b"], ["load_ba", "b", "a"]] {
                if link[load].as_f64().unwrap() > 0.0 {
                    onward.entry(link[tail].as_str().unwrap()).or_default().push(link[head].as_str().unwrap());
                }
            }
        }
        for from in sources() {
            // Across the LAN, the next hops are the routers beyond it.
            let beyond = |head| if str::starts_with(head, "LAN") { onward[head].clone() } else { vec![head] };
            let mut hops: Vec<usize> =
                onward[&*name(protocol, from)].iter().copied().flat_map(beyond).map(number).collect();
            hops.sort_unstable();
            foreseen.insert([from, to], hops);
        }
    }
    foreseen
}

fn next_hops_agree(protocol: Protocol) {
    let mut lab = Lab::start(protocol);
    let links = SEGMENTS.len() - 1;
    let before = lab.await_database(links, 3);
    let whole = foresee(&before, protocol, &ROUTERS, &[]);
    lab.await_tables(&ROUTERS, &whole);

    // A link is cut. The database from before foresees the tables, and the one from after gives them too.
    let link = format!("fibre:{}-{}", name(protocol, 2), name(protocol, 3));
    let without_link = foresee(&before, protocol, &ROUTERS, &[&link]);
    assert_ne!(without_link, whole);
    lab.run(&format!("ip -n r2 link set e{FAILED_SEGMENT} down"));
    lab.await_tables(&ROUTERS, &without_link);
    assert_eq!(foresee(&lab.await_database(links - 1, 3), protocol, &ROUTERS, &[]), without_link);

    // Then a router dies with no word, and its own advert stays in the database.
    let survivors: Vec<usize> = ROUTERS.into_iter().filter(|&router| router != FAILED_ROUTER).collect();
    let router = format!("node:{}", name(protocol, FAILED_ROUTER));
    let without_both = foresee(&before, protocol, &survivors, &[&link, &router]);
    assert!(without_both.iter().any(|(pair, hops)| without_link[pair] != *hops));
    lab.run(&format!("kill -9 $(cat /run/r{FAILED_ROUTER}/*.pid)"));
    lab.await_tables(&survivors, &without_both);
    assert_eq!(foresee(&lab.await_database(links - 2, 2), protocol, &survivors, &[]), without_both);
}

#[test]
#[ignore = "needs frr, iproute2, and root or sudo"]
fn next_hops_are_those_of_real_isis_routers_when_a_link_and_a_router_fail() {
    next_hops_agree(Protocol::Isis);
}

#[test]
#[ignore = "needs frr, iproute2, and root or sudo"]
fn next_hops_are_those_of_real_ospf_routers_when_a_link_and_a_router_fail() {
    next_hops_agree(Protocol::Ospf);
}
