"""Walks a planner's path through a crosscut server. Then two orchestrators sell from one ledger at once.

pip install grpcio grpcio-tools
crosscut serve --listen 127.0.0.1:50051 &
python3 examples/client.py 127.0.0.1:50051
"""

import argparse
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import-untyped, unused-ignore]

EXAMPLES = Path(__file__).resolve().parent
DEADLINE_SECONDS = 120
TARGET = 0.99995
MOST_SLICES = 100
HOLD_SECONDS = 30

# grpcio-tools compiles the protos that it finds on this path.
PROTOS = EXAMPLES.parent / "proto"
if not PROTOS.is_dir():
    sys.exit(f"crosscut's protos must be in {PROTOS}")
sys.path.append(str(PROTOS))


def load(name: str) -> Any:
    """The messages and the stubs of one proto file."""
    return grpc.protos_and_services(f"crosscut/v1/{name}.proto")


common, _ = load("common")
networks, networks_grpc = load("networks")
reliability, reliability_grpc = load("reliability")
planning, planning_grpc = load("planning")
slices, slices_grpc = load("slices")
model, _ = load("network")
sizing, sizing_grpc = load("sizing")
admission, admission_grpc = load("admission")
ledgers, ledgers_grpc = load("ledger")


def describe(estimate: Any) -> str:
    """A figure, with how far it can be trusted."""
    if estimate.exact:
        return f"{estimate.value:.5g} (exact)"
    bounds = f"{estimate.lower:.5g} to {estimate.upper:.5g}"
    return f"{estimate.value:.5g} ({bounds}, confidence {estimate.confidence})"


def plan(channel: grpc.Channel, file: Path) -> tuple[Any, Any]:
    """Imports, evaluates, reroutes and compares. Returns both routings."""
    imported = networks_grpc.NetworksServiceStub(channel).ImportNetwork(
        networks.ImportNetworkRequest(content=file.read_bytes(), store=True),
        timeout=DEADLINE_SECONDS,
    )
    for warning in imported.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    before = common.NetworkRef(routing_id=imported.stored.routing_id)
    print(f"Imported {imported.network.name} as {before.routing_id}")

    analyst = reliability_grpc.ReliabilityServiceStub(channel)
    evaluation = analyst.EvaluateReliability(
        reliability.EvaluateReliabilityRequest(network=before),
        timeout=DEADLINE_SECONDS,
    )
    print(f"Unreliability before: {describe(evaluation.unreliability)}")

    options = planning.PlanningOptions(
        objective=planning.OBJECTIVE_UNRELIABILITY,
        constraints=planning.Constraints(max_moves=3),
        store=True,
    )
    rerouted = planning_grpc.PlanningServiceStub(channel).Reroute(
        planning.RerouteRequest(network=before, options=options),
        timeout=DEADLINE_SECONDS,
    )
    for step in rerouted.plan.steps:
        print(f"Move {step.link.id} to {', '.join(step.link.route)}")
    print(f"Unreliability after: {describe(rerouted.plan.after.unreliability)}")
    after = common.NetworkRef(routing_id=rerouted.plan.stored.routing_id)

    comparison = analyst.CompareRoutings(
        reliability.CompareRoutingsRequest(first=before, second=after),
        timeout=DEADLINE_SECONDS,
    )
    for span in comparison.ranges:
        better = reliability.Better.Name(span.better)
        print(f"For p from {span.min_p:.3g} to {span.max_p:.3g}: {better}")
    return before, after


def judge(channel: grpc.Channel, name: str, network: Any) -> None:
    """Says whether a slice stays joined often enough, whatever it carries."""
    options = slices.SliceOptions(target_availability=TARGET)
    response = slices_grpc.SlicesServiceStub(channel).EvaluateSlice(
        slices.EvaluateSliceRequest(network=network, options=options),
        timeout=DEADLINE_SECONDS,
    )
    print(f"Slice {name}, against {TARGET}: {slices.Verdict.Name(response.verdict)}")


def reference(stored: Any) -> Any:
    """A stored routing, with its stored traffic."""
    return common.NetworkRef(routing_id=stored.routing_id, traffic_id=stored.traffic_id)


def buy(channel: grpc.Channel, file: Path) -> Any:
    """Sizes a network for its demands' targets. Returns the result, stored."""
    imported = networks_grpc.NetworksServiceStub(channel).ImportNetwork(
        networks.ImportNetworkRequest(content=file.read_bytes(), store=True),
        timeout=DEADLINE_SECONDS,
    )
    sized = sizing_grpc.SizingServiceStub(channel).SizeCapacity(
        sizing.SizeCapacityRequest(network=reference(imported.stored), module=100, store=True),
        timeout=DEADLINE_SECONDS,
    )
    for upgrade in sized.upgrades:
        print(f"Upgrade {upgrade.link} to {upgrade.capacity_after:g}")
    return reference(sized.stored)


def orchestrate(address: str, ledger: str, who: str) -> None:
    """Sells slices until one is not admitted. It knows nothing of the other orchestrator."""
    connection = model.Demand(source="Seattle", target="Houston", rate=1, availability=0.999)
    with grpc.insecure_channel(address) as channel:
        seller = admission_grpc.AdmissionServiceStub(channel)
        for number in range(1, MOST_SLICES + 1):
            # The call is safe to repeat: a slice that was admitted gets its first answer.
            candidate = admission.SliceRequest(id=f"{who}-{number}", connections=[connection])
            request = admission.AdmitSlicesRequest(ledger=ledger, candidates=[candidate], hold_seconds=HOLD_SECONDS)
            [result] = seller.AdmitSlices(request, timeout=DEADLINE_SECONDS).results
            if result.HasField("error"):
                sys.exit(f"{result.id}: {result.error.message}")
            answer = result.admission
            if answer.decision != admission.DECISION_ADMIT:
                print(f"{result.id}: {admission.Decision.Name(answer.decision)}, for {answer.binding.demand}'s sake")
                return

            # Here an orchestrator would ask the other domains. If it never came back, the hold would lapse.
            ledgers_grpc.LedgerServiceStub(channel).ConfirmSlice(
                ledgers.ConfirmSliceRequest(name=ledger, slice_id=result.id), timeout=DEADLINE_SECONDS
            )


def sell(address: str, channel: grpc.Channel, network: Any) -> None:
    """Has two orchestrators share a new ledger until it is full, shows what they sold, and deletes it."""
    keeper = ledgers_grpc.LedgerServiceStub(channel)
    name = f"example-{uuid.uuid4()}"
    keeper.CreateLedger(ledgers.CreateLedgerRequest(name=name, network=network), timeout=DEADLINE_SECONDS)
    with ThreadPoolExecutor() as threads:
        for orchestrator in [threads.submit(orchestrate, address, name, who) for who in ("east", "west")]:
            orchestrator.result()

    shown = keeper.GetLedger(ledgers.GetLedgerRequest(name=name, include_slices=True), timeout=DEADLINE_SECONDS)
    print(f"Sold {shown.ledger.slice_count} slices: {', '.join(sold.id for sold in shown.slices)}")
    keeper.DeleteLedger(ledgers.DeleteLedgerRequest(name=name, force=True), timeout=DEADLINE_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description="An example client of crosscut.")
    parser.add_argument("address", nargs="?", default="127.0.0.1:50051")
    address = parser.parse_args().address
    with grpc.insecure_channel(address) as channel:
        try:
            before, after = plan(channel, EXAMPLES / "nsfnet.json")
            judge(channel, "before", before)
            judge(channel, "after", after)
            sell(address, channel, buy(channel, EXAMPLES / "nsfnet-traffic.json"))
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
