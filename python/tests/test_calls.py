"""Every call can be made, and answers as the command line does."""

import json
import re

import pytest
from support import CHECKOUT, EXAMPLES, NSFNET, command_line, small_network

import crosscut
from crosscut._connection import Connection

pytestmark = pytest.mark.filterwarnings("ignore::crosscut.AnswerWarning", "ignore::crosscut.Remark")

CONNECTION = {"source": "A", "target": "D", "rate": 1, "availability": 0.9}
# A method, its keywords, and the same on the command line. Each is asked about the small network.
QUESTIONS = [
    ("analyze", {}, "analyze"),
    ("analyze", {"fibre_unavailability": 0, "terminals": ["A", "C"]}, "analyze -p 0 --terminals A,C"),
    ("analyze", {"engine": "sample", "epsilon": 0.2, "seed": 7}, "analyze --method sample --epsilon 0.2 --seed 7"),
    ("cuts", {"max_size": 3}, "cuts --max-size 3"),
    ("risks", {"mttr_hours": 8}, "risks --mttr-hours 8"),
    ("what_if", {"failed": ["AB", {"kind": "node", "id": "E"}]}, "what-if --fail AB,node:E"),
    ("what_if", {"failed": ["router:A"]}, "what-if --fail router:A"),
    ("polynomial", {"probabilities": [0.1]}, "polynomial -p 0.1"),
    ("route", {"method": "shortest_km"}, "route --method shortest-km"),
    ("reroute", {"max_moves": 1, "objective": "unreliability"}, "reroute --max-moves 1 --objective unreliability"),
    ("augment", {"links": 1}, "augment --links 1"),
    ("protect", {"max_links": 1}, "protect --links 1"),
    ("new_fibres", {"candidates": [{"a": "B", "b": "D"}]}, None),
    ("new_fibres", {"max_listed": 1, "within_km": 200}, "new-fibres --top 1 --within-km 200"),
    ("corridors", {"omit_network": True}, "corridors"),
    ("disasters", {"radius_km": 20, "omit_network": True}, "disasters --radius-km 20"),
    ("fit", {"outages": b"Fibre,Start,Hours\nAB,2024-01-31,10\nCD,2024-09-02,14\n"}, None),
    ("check_calendar", {"calendars": [b"Fibre,Start,Hours\nAB,2027-01-31 01:00,4\n"]}, None),
    ("traffic", {"scale": 1.5}, "traffic --scale 1.5"),
    (
        "traffic",
        {"router_unavailability": 0.01, "ends_never_fail": True},
        "traffic --router-unavailability 0.01 --ends-never-fail",
    ),
    (
        "sla",
        {"mttr_hours": 8, "period_hours": 24, "fee": 10, "credits": [{"below": 0.99, "share": 0.1}], "epsilon": 0.1},
        "sla --mttr-hours 8 --period-hours 24 --fee 10 --credit 0.99=0.1 --epsilon 0.1",
    ),
    ("what_if", {"failed": ["AB"], "hours": 4, "mttr_hours": 8}, "what-if --fail AB --hours 4 --mttr-hours 8"),
    ("size", {"tolerate": 1}, "size --tolerate 1"),
    ("headroom", {}, "headroom"),
    ("metrics", {}, "metrics"),
    (
        "admit",
        {"candidates": [{"id": "slice", "connections": [CONNECTION]}]},
        "admit --from A --to D --rate 1 --availability 0.9",
    ),
    ("slice", {"target_availability": 0.999, "include_base_trees": True}, "slice --target 0.999"),
    ("evaluate_slices", {"candidates": [{"id": "same", "logical": small_network()["logical"]}]}, None),
    ("find_best_tree", {"method": "exact"}, "slice --only-best-tree exact"),
    ("map_slice", {"include_base_trees": True}, "slice --optimize"),
    ("vlb", {"tolerate": 1, "every_fibre_cut": False}, "vlb --tolerate 1"),
    ("size_vlb", {"every_fibre_cut": True}, "vlb --loads --every-fibre-cut"),
    ("map_vlb", {"time_budget_seconds": 1}, None),
    ("inspect", {}, "inspect"),
    ("stress", {"probabilities": [0.1]}, "stress -p 0.1"),
    ("dependent", {"fibre_unavailability": 0.01, "correlation": 0.1}, "dependent -p 0.01 --correlation 0.1"),
    ("convert", {}, "convert"),
    ("write_map", {}, None),
]
COMPARED = [question for question in QUESTIONS if question[2]]


def without_notices(answer):
    return {name: value for name, value in answer.items() if name != "notices"}


@pytest.mark.parametrize(("method", "options", "command"), COMPARED, ids=[question[2] for question in COMPARED])
def test_an_answer_is_the_command_lines(small, method, options, command):
    name, *flags = command.split()
    with crosscut.Client() as client:
        answer = getattr(client, method)(small, **options)
    assert without_notices(answer.to_dict()) == without_notices(command_line(name, small, *flags))
    assert len(answer.to_pandas().columns) > 0
    assert repr(answer).startswith(type(answer).__name__)


def test_answers_about_two_networks_or_none_are_the_command_lines(small, tmp_path):
    crosscut.reroute(small).save(tmp_path / "better.json")
    with crosscut.Client() as client:
        compared = client.compare(small, tmp_path / "better.json")
    assert compared.to_dict() == command_line("compare", small, tmp_path / "better.json")
    ring = crosscut.generate(family="ring", nodes=5)
    assert ring.to_dict() == command_line("generate", "ring", "--nodes", 5)
    best = crosscut.design(nodes=6, degree=4)
    assert best.to_dict() == command_line("design", "--nodes", 6, "--degree", 4)


@pytest.mark.parametrize("name", ["coast.gml", "coast.graphml", "coast.xml", "fibres.csv", "layers.n2p", "gnpy.json"])
def test_another_tools_file_gives_the_command_lines_answer_and_notices(name):
    path = CHECKOUT / "tests/formats/fixtures" / name
    with crosscut.Client() as client:
        answer = client.analyze(path, fibre_unavailability=0.01, mttr_hours=10)
    expected = command_line("analyze", path, "-p", 0.01, "--mttr-hours", 10)
    assert [vars(notice) for notice in answer.notices] == expected.pop("notices", [])
    assert answer.to_dict() == expected


def test_every_call_of_every_service_is_reached(small, monkeypatch):
    reached = set()
    call = Connection.call

    def record(connection, name, request, timeout):
        reached.add(name)
        if name == "Run":
            [(field, _)] = request.computation.ListFields()
            reached.add(field.message_type.name.removesuffix("Request"))
        return call(connection, name, request, timeout)

    monkeypatch.setattr(Connection, "call", record)
    with crosscut.Client() as client:
        for method, options, _ in QUESTIONS:
            getattr(client, method)(small, **options)
        client.compare(small, small)
        client.report(small)
        client.generate(family="petersen")
        client.design(nodes=5, degree=2)

        network = client.convert(small).network
        topology = client.create_topology({"physical": network.physical}).topology
        routing = client.create_routing({"topology_id": topology.id, "logical": network.logical}).routing
        matrix_id = client.create_traffic_matrix({"demands": network.demands}).id
        assert client.get_topology(topology.id).topology == topology
        assert client.get_routing(routing.id).routing == routing
        assert client.get_traffic_matrix(matrix_id).traffic_matrix.demands == network.demands
        assert client.traffic(routing.id, traffic_id=matrix_id).demands == client.traffic(small).demands
        client.delete_traffic_matrix(matrix_id)
        client.delete_routing(routing.id)
        client.delete_topology(topology.id)
        assert client.list_topologies().topologies == client.list_routings().routings == ()
        assert client.list_traffic_matrices().traffic_matrices == ()

        assert client.create_ledger("core", small, max_utilisation=0.9).ledger.rules.options.max_utilisation == 0.9
        candidates = [{"id": "clinic", "connections": [CONNECTION]}]
        assert client.admit(ledger="core", candidates=candidates, hold_seconds=3600).results[0].expire_time
        assert client.confirm_slice("core", "clinic").revision == client.get_ledger("core").ledger.revision == 3
        assert client.list_ledger_slices("core").slices[0].id == "clinic"
        assert client.traffic("ledgers/core").demands[-1].id == "clinic/A>D"
        assert client.replace_ledger_network("core", small).replaced
        client.release_slice("core", "clinic")
        assert next(client.watch_ledger("core", after_revision=4)) == client.list_ledger_entries("core").entries[-1]
        client.delete_ledger("core")
        assert client.list_ledgers().ledgers == ()

        job = client.start_job("inspect", small)
        assert client.watch_job(job.id) == client.get_job(job.id).job.outcome.inspect_topology
        assert client.list_job_demands(job.id).demands == ()
        assert client.cancel_job(job.id).job.state == client.list_jobs().jobs[0].state == "JOB_STATE_SUCCEEDED"

    protos = "".join(path.read_text() for path in (CHECKOUT / "proto").rglob("*.proto"))
    assert reached == set(re.findall(r"^\s*rpc (\w+)", protos, re.MULTILINE))


def test_a_list_is_read_past_its_first_page():
    with crosscut.Client() as client:
        stored = {client.generate(family="ring", nodes=nodes, store=True).stored.topology_id for nodes in range(3, 108)}
        assert sorted(client.list_topologies().to_pandas()["id"]) == sorted(stored)


def test_a_long_answer_is_paged_filtered_and_written_whole(tmp_path):
    network = small_network()
    promise = [0.5, 1.0]
    network["demands"] = [
        {**CONNECTION, "id": f"d{at}", "rate": 0, "availability": promise[at % 2]} for at in range(2100)
    ]
    with crosscut.Client() as client:
        job = client.start_job("traffic", network)
        answer = client.watch_job(job.id)
        assert tuple(client.job_demands(job.id)) == answer.demands
        missing = tuple(client.job_demands(job.id, only=["misses"]))
        assert missing == answer.demands[1::2] == client.traffic(network, only=["misses"]).demands
        without = client.get_job(job.id, omit_demands=True).job
    assert (without.outcome.evaluate_traffic.demands, without.outcome.evaluate_traffic.counts) == ((), answer.counts)
    for result in (answer, without):
        result.write_json(tmp_path / "answer.json")
        assert json.loads((tmp_path / "answer.json").read_text()) == result.to_dict()


def test_a_folder_of_matrices_is_a_series_that_is_stored_with_its_times(small, tmp_path):
    for minute, rate in [("00", 2), ("15", 5)]:
        demands = f"DEMANDS (\n A_D ( A D ) 1 {rate} UNLIMITED\n D_A ( D A ) 1 1 UNLIMITED\n)\n"
        (tmp_path / "day").mkdir(exist_ok=True)
        (tmp_path / "day" / f"matrix-20260302-00{minute}.txt").write_text(f"?SNDlib native format\n{demands}")
    with crosscut.Client() as client:
        read = client.convert(small, demands=tmp_path / "day", time_zone="Europe/Oslo", store=True)
        stored = client.get_traffic_matrix(read.stored.traffic_id).traffic_matrix
    assert stored.demands[0].rates == (2, 5)
    assert stored.timeline.to_dict() == {"start_time": "2026-03-01T23:00:00Z", "slot_seconds": 900}
    assert read.network.to_dict()["timeline"] == stored.timeline.to_dict()


def test_stored_ids_bring_their_traffic(small):
    stored = crosscut.convert(small, store=True).stored
    assert [demand.id for demand in crosscut.traffic(stored).demands] == ["video", "backup"]


def test_an_answer_may_pass_four_mebibytes():
    named = {"nodes": [{"id": f"{at:0200}"} for at in range(2)]}
    named["links"] = [{"id": f"f{at}", "a": f"{0:0200}", "b": f"{1:0200}"} for at in range(12_000)]
    answer = crosscut.convert({"physical": named})
    assert answer._message.ByteSize() > 4 << 20
    assert len(answer.network.physical.links) == 12_000


def test_further_files_of_a_request_are_read_from_their_paths():
    events = EXAMPLES / "events.csv"
    answer = crosscut.disasters(NSFNET, event_file=events)
    expected = command_line("disasters", NSFNET, "--events", events)
    assert answer.unreliability.to_dict() == expected["unreliability"]
    assert [vars(notice) for notice in answer.notices] == expected.get("notices", [])


def test_a_log_is_fitted_as_on_the_command_line():
    log = EXAMPLES / "outages.csv"
    answer = crosscut.fit(NSFNET, outages=log, since="2024-01-01", until="2026-01-01", omit_network=True)
    expected = command_line("fit", NSFNET, "--outages", log, "--since", "2024-01-01", "--until", "2026-01-01")
    assert without_notices(answer.to_dict()) == without_notices(expected)
    assert len(answer.to_pandas()) == answer.element_count


def test_a_calendar_is_judged_as_on_the_command_line():
    network = EXAMPLES / "nsfnet-traffic.json"
    works = EXAMPLES / "works.ics"
    answer = crosscut.check_calendar(network, calendars=[works])
    assert without_notices(answer.to_dict()) == without_notices(command_line("what-if", network, "--calendar", works))
    assert len(answer.to_pandas()) == len(answer.clashes) > 0
