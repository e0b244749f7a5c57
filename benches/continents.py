"""Plans a continent and the world with two builds of the command line, in turns.

RELEASED NOW FOLDER [NETWORK...]    prints a table; with no networks, it makes three in FOLDER

The maps are TopoHub's backbones without their bridges. Routers stand at seeded random sites, each linked to its four
nearest on the shortest route, and a fibre is down for 4e-6 of the time for each km.
"""

import json
import math
import os
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

ROUTERS = {"europe": 120, "eurasia": 200, "world": 300}
NEIGHBOURS = 4
DOWN_PER_KM = 4e-6
# A run that takes longer is stopped, and counts as taking the processor time that it had.
MOST_SECONDS = 60


@dataclass
class Run:
    seconds: float
    megabytes: float
    answer: dict[str, Any] | None


def make_network(name: str, folder: Path) -> Path:
    import networkx as nx
    import topohub

    source = topohub.get(f"backbone/{name}")
    plant = nx.Graph((edge["source"], edge["target"], {"km": max(edge["dist"], 1.0)}) for edge in source["edges"])
    plant = plant.subgraph(max(nx.k_edge_components(plant, 2), key=len)).copy()
    places = {node["id"]: node["pos"] for node in source["nodes"]}
    fibres = []
    for at, (a, b, data) in enumerate(sorted(plant.edges(data=True))):
        data["id"], km = f"f{at}", data["km"]
        fibres.append(
            {"id": data["id"], "a": f"n{a}", "b": f"n{b}", "length_km": km, "unavailability": km * DOWN_PER_KM}
        )

    routers = random.Random(1).sample(sorted(plant), ROUTERS[name])
    shortest = {router: nx.single_source_dijkstra(plant, router, weight="km") for router in routers}
    apart = nx.Graph((a, b, {"km": shortest[a][0][b]}) for a in routers for b in routers if a < b)
    layer = nx.minimum_spanning_tree(apart, weight="km")
    for router in routers:
        nearest = sorted((shortest[router][0][other], other) for other in routers if other != router)
        layer.add_edges_from((router, other) for _, other in nearest[:NEIGHBOURS])
    spare = [(a, b, km) for a, b, km in apart.edges(data="km") if not layer.has_edge(a, b)]
    layer.add_edges_from(list(nx.k_edge_augmentation(layer, 2, avail=spare)))
    links = []
    for at, (a, b) in enumerate(sorted(layer.edges)):
        route = [plant.edges[hop]["id"] for hop in pairwise(shortest[a][1][b])]
        links.append({"id": f"l{at}", "a": f"n{a}", "b": f"n{b}", "route": route})

    nodes = [{"id": f"n{site}", "longitude": places[site][0], "latitude": places[site][1]} for site in sorted(plant)]
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"physical": {"nodes": nodes, "links": fibres}, "logical": {"links": links}}))
    return path


def run_for_file(program: str, arguments: list[str], answer: Path) -> Run:
    """Leaves what it prints in a file. Its answer is empty, or None if it failed."""
    with answer.open("w") as output:
        child = subprocess.Popen([program, *arguments], stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(MOST_SECONDS, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        timer.cancel()
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, {} if status == 0 else None)


def run(program: str, arguments: list[str], folder: Path) -> Run:
    answer = folder / "answer.json"
    result = run_for_file(program, [*arguments, "--json"], answer)
    if result.answer is not None:
        result.answer = json.loads(answer.read_text())
    return result


def describe(result: Run) -> str:
    cost = f"{result.seconds:.1f} s, {result.megabytes:.0f} MB"
    if result.answer is None:
        return f"{cost}, no answer"
    if "plan" not in result.answer:
        return cost
    after, bound = result.answer["plan"]["after"], result.answer["plan"]["bound"]
    times = after["unreliability"]["value"] / bound["unreliability"]["value"]
    return f"{cost}; cuts {' '.join(after['counts'][1:3])}; {times:.3f} times the bound; {after['route_km']:.0f} km"


def compare_builds(programs: list[str], network: Path, folder: Path, has_all: bool) -> list[float]:
    """Prints a row for each command, and gives this build's seconds for the two reroutes."""
    rerouted, seconds = str(folder / "rerouted.json"), []
    commands = {
        "reroute": ["reroute", str(network)],
        # The second build writes last, so both go on from its routing.
        "reroute by unreliability": ["reroute", str(network), "--objective", "unreliability", "--out", rerouted],
    }
    if has_all:
        commands["augment"] = ["augment", rerouted, "--links", "3"]
        commands["augment by unreliability"] = ["augment", rerouted, "--links", "3", "--objective", "unreliability"]
        commands["compare"] = ["compare", str(network), rerouted]
        commands["polynomial"] = ["polynomial", rerouted, "-p", "0.001"]
    for name, arguments in commands.items():
        then, now = (run(program, arguments, folder) for program in programs)
        print(f"| {network.stem} | {name} | {describe(then)} | {describe(now)} | {then.seconds / now.seconds:.1f} |")
        seconds.append(now.seconds)
    return seconds[:2]


def main() -> None:
    programs, folder = sys.argv[1:3], Path(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    networks = [Path(name) for name in sys.argv[4:]]
    if not networks:
        # A child's peak memory starts from its parent's, so this process stays small.
        with ProcessPoolExecutor(1) as pool:
            networks = list(pool.map(make_network, ROUTERS, [folder] * len(ROUTERS)))
    print("| Network | Work | Release, processor time | Now | Times sooner |\n|---|---|---|---|---|")
    first = compare_builds(programs, networks[0], folder, has_all=True)
    for network in networks[1:]:
        seconds = compare_builds(programs, network, folder, has_all=False)
        small, large = (len(json.loads(path.read_text())["physical"]["links"]) for path in (networks[0], network))
        powers = [
            f"{math.log(now / then) / math.log(large / small):.2f}" for then, now in zip(first, seconds, strict=True)
        ]
        print(f"| {network.stem} | time grows as fibres to the power | | {' and '.join(powers)} | |")
    for budget in (0, 1, 5):
        start = time.perf_counter()
        run(programs[1], ["reroute", str(networks[-1]), "--time-budget", str(budget)], folder)
        print(f"| {networks[-1].stem} | reroute in {budget} s | | {time.perf_counter() - start:.2f} s by the clock | |")


if __name__ == "__main__":
    main()
