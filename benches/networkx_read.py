"""Prints the least milliseconds that NetworkX takes to read a GraphML file from memory.

usage: networkx_read.py FILE LINKS RUNS
"""

import io
import sys
import time
from pathlib import Path

import networkx  # type: ignore[import-untyped, unused-ignore]


def milliseconds(contents: bytes, links: int) -> float:
    """Times one reading, and checks that it found every link."""
    start = time.perf_counter()
    graph = networkx.read_graphml(io.BytesIO(contents))
    elapsed = time.perf_counter() - start
    if graph.number_of_edges() != links:
        sys.exit(f"NetworkX read {graph.number_of_edges()} links, not {links}")
    return elapsed * 1000


def main() -> None:
    """Times the file that the arguments name."""
    path, links, runs = sys.argv[1:]
    contents = Path(path).read_bytes()
    print(min(milliseconds(contents, int(links)) for _ in range(int(runs))))


if __name__ == "__main__":
    main()
