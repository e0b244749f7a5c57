"""The chance that fibres side by side are all down for longer than some hours in a period, by RePyability.

Arguments: the hours allowed, the period, the simulations, and each fibre's MTBF and MTTR.
It prints the simulations that breached, and the processor seconds that they all took.

Its compiled engine starts every fibre up, where a period of crosscut's starts at a random moment.
"""

import sys
import time

import numpy as np
import surpyval
from repyability import RepairableRBD


def main() -> None:
    allowed, period, simulations, *times = map(float, sys.argv[1:])
    components = {
        f"f{at}": {
            "reliability": surpyval.Exponential.from_params([1 / up]),
            "repairability": surpyval.Exponential.from_params([1 / down]),
        }
        for at, (up, down) in enumerate(zip(times[::2], times[1::2], strict=True))
    }
    edges = [edge for name in components for edge in [("s", name), (name, "t")]]
    diagram = RepairableRBD(edges, components)

    # The first run compiles the engine.
    diagram.availability(period, mc_samples=1000, seed=0, engine="numba", curve_points=1)
    start = time.process_time()
    result = diagram.availability(period, mc_samples=int(simulations), seed=1, engine="numba", curve_points=1)
    seconds = time.process_time() - start
    print(int(np.sum(period - np.asarray(result.uptimes) > allowed)), seconds)


if __name__ == "__main__":
    main()
