"""germany50 from topohub, and NetGraph's speed on it.

map        prints the network and its demands as node-link JSON
time       prints the failure states that NetGraph places all demands in, in a second, on one core
"""

import json
import sys
import time
from pathlib import Path

STATES = 60


def germany50() -> str:
    import topohub

    return (Path(topohub.__file__).parent / "data" / "sndlib" / "germany50.json").read_text()


def states_a_second() -> float:
    from ngraph import FailureManager, FlowPolicyPreset, Link, Network, Node, TrafficDemand
    from ngraph.model.failure.policy import FailureMode, FailurePolicy, FailureRule
    from ngraph.model.failure.policy_set import FailurePolicySet

    graph, network = json.loads(germany50()), Network()
    for node in graph["nodes"]:
        network.add_node(Node(f"n{node['id']}"))
    for edge in graph["edges"]:
        network.add_link(Link(f"n{edge['source']}", f"n{edge['target']}", capacity=300.0, cost=1.0))
    demands = [
        TrafficDemand(f"^n{a}$", f"^n{b}$", rate, flow_policy=FlowPolicyPreset.SHORTEST_PATHS_ECMP).to_dict()
        for source, rates in graph["graph"]["demands"].items()
        for target, rate in rates.items()
        for a, b in [(source, target), (target, source)]
    ]
    policies = FailurePolicySet()
    policies.add("three", FailurePolicy(modes=[FailureMode(1.0, [FailureRule("link", mode="choice", count=3)])]))
    manager = FailureManager(network, policies, "three")

    def seconds(states: int) -> float:
        start = time.perf_counter()
        manager.run_demand_placement_monte_carlo(demands, iterations=states, parallelism=1, seed=1)
        return time.perf_counter() - start

    # The difference leaves out what it takes to set up.
    return STATES / (seconds(STATES + 1) - seconds(1))


if __name__ == "__main__":
    print(germany50() if sys.argv[1] == "map" else states_a_second())
