"""Finds the circulant with the most spanning trees by a NetworkX and NumPy loop.

usage: circulants_networkx.py NODES DEGREE

Prints JSON: the best jumps, the sets of jumps tried, and the seconds of the fastest of three runs.
"""

import itertools
import json
import math
import os
import sys
import time

# Threads only slow down matrices this small, and the search that this is compared with has one.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import networkx as nx
import numpy as np


def log_spanning_trees(nodes: int, jumps: list[int]) -> float:
    """The logarithm of the tree count by Kirchhoff's theorem, or -inf for a graph in parts."""
    graph = nx.circulant_graph(nodes, jumps)
    if not nx.is_connected(graph):
        return -math.inf
    adjacency = nx.to_numpy_array(graph)
    laplacian = np.diag(adjacency.sum(axis=1)) - adjacency
    return float(np.linalg.slogdet(laplacian[1:, 1:])[1])


def main() -> None:
    nodes, degree = int(sys.argv[1]), int(sys.argv[2])
    across = [nodes // 2] * (degree % 2)
    choices = itertools.combinations(range(1, (nodes + 1) // 2), degree // 2)
    candidates = [[*jumps, *across] for jumps in choices]
    seconds = math.inf
    for _ in range(3):
        start = time.perf_counter()
        best = max(candidates, key=lambda jumps: log_spanning_trees(nodes, jumps))
        seconds = min(seconds, time.perf_counter() - start)
    print(json.dumps({"jumps": best, "tried": len(candidates), "seconds": seconds}))


if __name__ == "__main__":
    main()
