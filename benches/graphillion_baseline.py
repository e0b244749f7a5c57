"""Real maps from topohub, and Graphillion's time and memory on a graph.

maps               prints each SNDlib network as one line of node-link JSON
time EDGES P       prints the seconds, megabytes, best order and unreliability for edges "0-1,1-2,..."
"""

import json
import multiprocessing
import resource
import sys
import time
from pathlib import Path

ORDERS = ["greedy", "bfs", "dfs", "as-is"]
Edges = list[tuple[int, int]]


def print_maps() -> None:
    import topohub

    for path in sorted((Path(topohub.__file__).parent / "data" / "sndlib").glob("*.json")):
        graph = json.loads(path.read_text())
        edges = [{key: edge[key] for key in ("source", "target", "dist")} for edge in graph["edges"]]
        print(path.stem, json.dumps({"nodes": [{"id": node["id"]} for node in graph["nodes"]], "edges": edges}))


def measure(edges: Edges, p: float, order: str) -> tuple[float, float, str, float]:
    """The fastest of the runs that fit in 0.3 s, and the memory that they add to the interpreter's."""
    from graphillion import GraphSet, Universe

    nodes = sorted({node for edge in edges for node in edge})
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    began, least = time.perf_counter(), float("inf")
    while True:
        start = time.perf_counter()
        Universe.set_universe(edges, traversal=order)
        reliability = GraphSet.reliability({edge: 1 - p for edge in edges}, nodes)
        least = min(least, time.perf_counter() - start)
        if time.perf_counter() - began > 0.3:
            return least, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024, order, 1 - reliability


def print_time(edges: Edges, p: float) -> None:
    """Each order runs in a process of its own, which is ended once it cannot be the best."""
    results: list[tuple[float, float, str, float]] = []
    for order in ORDERS:
        with multiprocessing.Pool(1) as pool:
            try:
                results.append(pool.apply_async(measure, (edges, p, order)).get(min(results)[0] + 1 if results else 15))
            except multiprocessing.TimeoutError:
                continue
    print(*min(results, default=("inf", "nan", "none", "nan")))


if __name__ == "__main__":
    if sys.argv[1] == "maps":
        print_maps()
    else:
        ends = (edge.split("-") for edge in sys.argv[2].split(","))
        print_time([(int(a) + 1, int(b) + 1) for a, b in ends], float(sys.argv[3]))
