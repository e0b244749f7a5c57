"""Judges the traffic of a carrier's network with two builds of the command line, in turns, and then series of matrices.

RELEASED NOW FOLDER [NETWORK...]    prints two tables; with no networks, it makes two in FOLDER

A network's demands are in the file of the same name that ends in .csv, if there is one. Both networks that are made have
the fibres and routes of continents.py, a gravity matrix, and the capacities that any single cut needs.
"""

import csv
import json
import math
import random
import statistics
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from continents import DOWN_PER_KM, make_network, run_for_file

EDGE_ROUTERS = 760
# No path between two cores is shorter through an edge router.
UPLINK_METRIC = 1000
KM_A_METRIC = 50
# The share of the pairs of edge routers that have a demand.
DENSITY = 0.3
TARGET = "0.9999"
# A short command is run this often, and the least time counts.
SHORT_RUNS = 5
# A demand's rate swings by this share of its mean in a day, and has lognormal noise of this spread.
DAILY_SWING = 0.4
NOISE = 0.2
SLOT = timedelta(minutes=5)
MONDAY = datetime(2024, 1, 1, tzinfo=UTC)

Json = dict[str, Any]


@dataclass
class Widths:
    median: float
    undecided_share: float


def with_metrics(network: Json) -> Json:
    km = {fibre["id"]: fibre["length_km"] for fibre in network["physical"]["links"]}
    for link in network["logical"]["links"]:
        link["metric"] = 1 + round(sum(km[fibre] for fibre in link["route"]) / KM_A_METRIC)
    return network


def router_sites(network: Json) -> list[str]:
    return sorted({link[end] for link in network["logical"]["links"] for end in "ab"})


def add_cores_and_edges(network: Json, chance: random.Random) -> list[str]:
    """Makes each router a pair of cores, and hangs edge routers on both. It gives those."""
    sites, links = router_sites(network), network["logical"]["links"]
    routers = [{"id": f"{site}-c{core}", "site": site} for site in sites for core in range(2)]
    for at, link in enumerate(links):
        link["a"], link["b"] = f"{link['a']}-c{at % 2}", f"{link['b']}-c{at % 2}"
    links += [{"id": f"{site}-pair", "a": f"{site}-c0", "b": f"{site}-c1", "metric": 1} for site in sites]
    edges = []
    for at in range(EDGE_ROUTERS):
        site = sites[at] if at < len(sites) else chance.choice(sites)
        edge = f"{site}-e{at}"
        edges.append(edge)
        routers.append({"id": edge, "site": site})
        links += [
            {"id": f"{edge}-u{core}", "a": edge, "b": f"{site}-c{core}", "metric": UPLINK_METRIC} for core in range(2)
        ]
    network["logical"]["nodes"] = routers
    return edges


def gravity(routers: list[str], density: float, chance: random.Random) -> list[Json]:
    weights = {router: chance.lognormvariate(0, 0.7) for router in routers}
    pairs = [(a, b) for a in routers for b in routers if a != b and chance.random() < density]
    return [{"id": f"{a}>{b}", "source": a, "target": b, "rate": round(weights[a] * weights[b], 2)} for a, b in pairs]


def write_sized(network: Json, module: int, program: str, path: Path) -> Path:
    """With the modules that any single cut needs."""
    path.write_text(json.dumps(network))
    sizing = ["size", str(path), "--tolerate", "1", "--from-scratch", "--module", str(module), "--out", str(path)]
    subprocess.run([program, *sizing], check=True, capture_output=True)
    return path


def make_large(program: str, folder: Path) -> list[Path]:
    chance = random.Random(1)
    carrier, mesh = (with_metrics(json.loads(make_network(name, folder).read_text())) for name in ("europe", "world"))
    carrier["demands"] = gravity(add_cores_and_edges(carrier, chance), DENSITY, chance)
    mesh["demands"] = gravity(router_sites(mesh), 1.0, chance)
    return [
        write_sized(carrier, 100, program, folder / "carrier.json"),
        write_sized(mesh, 100, program, folder / "mesh.json"),
    ]


def make_series(name: str, slots: int, program: str, folder: Path) -> list[Path]:
    """An SNDlib network that is sized for its own matrix, and a series in which that is the mean of the busy hour."""
    import topohub

    source, chance = topohub.get(f"sndlib/{name}"), random.Random(1)
    fibres = []
    for at, edge in enumerate(source["edges"]):
        ends = {"a": f"n{edge['source']}", "b": f"n{edge['target']}"}
        fibres.append({"id": f"f{at}", **ends, "unavailability": edge["dist"] * DOWN_PER_KM})
    rates = {}
    for a, row in source["graph"]["demands"].items():
        for b, rate in row.items():
            rates[f"n{a}", f"n{b}"] = rate
            rates.setdefault((f"n{b}", f"n{a}"), rate)
    network = {
        "physical": {"nodes": [{"id": f"n{node['id']}"} for node in source["nodes"]], "links": fibres},
        "demands": [{"id": f"{a}>{b}", "source": a, "target": b, "rate": rate} for (a, b), rate in rates.items()],
    }
    module = max(1, round(sum(rates.values()) / len(fibres) / 5))
    path = write_sized(network, module, program, folder / f"{name}.json")

    series = folder / f"{name}-series.csv"
    with series.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["time", *(f"{a}>{b}" for a, b in rates)])
        for slot in range(slots):
            level = (1 + DAILY_SWING * math.sin(math.tau * (slot * SLOT / timedelta(days=1)))) / (1 + DAILY_SWING)
            row = (f"{rate * level * chance.lognormvariate(0, NOISE):.4g}" for rate in rates.values())
            table.writerow([(MONDAY + slot * SLOT).isoformat(), *row])
    return [path, series]


def read_widths(answer: Path) -> Widths:
    whole = json.loads(answer.read_text())
    figures = [demand["unavailability"] for demand in whole["demands"]]
    median = statistics.median((figure["upper"] - figure["lower"]) / 2 for figure in figures)
    return Widths(median, whole["counts"]["undecided"] / whole["counts"]["all"])


def compare_builds(programs: list[str], network: Path, pool: ProcessPoolExecutor, answer: Path) -> None:
    demands = network.with_suffix(".csv")
    arguments = [
        "traffic",
        str(network),
        "--target",
        TARGET,
        *(["--demands", str(demands)] if demands.exists() else []),
    ]
    scores = []
    for name, program in zip(["Release", "Now"], programs, strict=True):
        table, as_csv, as_json = (
            run_for_file(program, arguments + flags, answer) for flags in ([], ["--csv"], ["--json"])
        )
        widths = pool.submit(read_widths, answer).result()
        scores.append(table.seconds * widths.median**2)
        memory = ", ".join(f"{result.megabytes:.0f}" for result in (table, as_csv, as_json))
        print(
            f"| {network.stem} | {name} | {table.seconds:.1f} | {widths.median:.2e} | {widths.undecided_share:.1%} "
            f"| {memory} | {scores[0] / scores[-1]:.1f} |"
        )


def compare_series(program: str, folder: Path, pool: ProcessPoolExecutor) -> None:
    germany, of_germany = pool.submit(make_series, "germany50", 1000, program, folder).result()
    abilene, of_abilene = pool.submit(make_series, "abilene", 2016, program, folder).result()
    print("\n| Traffic | Processor seconds | MB | Times germany50's one matrix |\n|---|---|---|---|")
    seconds = []
    for name, arguments in {
        "germany50, one matrix": [str(germany)],
        "germany50, 1,000 slots": [str(germany), "--demands", str(of_germany)],
        "Abilene, 2,016 slots": [str(abilene), "--demands", str(of_abilene)],
    }.items():
        results = [run_for_file(program, ["traffic", *arguments], folder / "answer.txt") for _ in range(SHORT_RUNS)]
        assert all(result.answer is not None for result in results), name
        seconds.append(min(result.seconds for result in results))
        print(f"| {name} | {seconds[-1]:.3f} | {results[0].megabytes:.0f} | {seconds[-1] / seconds[0]:.1f} |")


def main() -> None:
    programs, folder = sys.argv[1:3], Path(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    # A child's peak memory starts from its parent's, so this process stays small.
    with ProcessPoolExecutor(1) as pool:
        networks = [Path(name) for name in sys.argv[4:]] or pool.submit(make_large, programs[1], folder).result()
        print(
            "| Network | Build | Processor seconds | Median half-width | Undecided | MB: table, CSV, JSON | Times better |"
        )
        print("|---|---|---|---|---|---|---|")
        for network in networks:
            compare_builds(programs, network, pool, folder / "answer.json")
        compare_series(programs[1], folder, pool)


if __name__ == "__main__":
    main()
