"""Files, dicts, results and keywords are taken as they were meant, or refused."""

import json
import warnings

import numpy as np
import pytest
from support import EXAMPLES, command_line, small_network

import crosscut

pytestmark = pytest.mark.filterwarnings("ignore::crosscut.Remark")

FIBRES = "a,b,unavailability,status,owner\nA,B,0.01,live,x\nB,C,0.01,live,x\nC,A,0.01,planned,x\n"


def test_a_path_a_dict_bytes_and_a_result_are_the_same_network(small):
    expected = crosscut.risks(small)
    converted = crosscut.convert(small)
    for network in [str(small), small_network(), small.read_bytes(), converted, converted.network.to_dict()]:
        assert crosscut.risks(network) == expected


def test_a_dict_may_hold_numpy_values_but_no_nan():
    network = small_network()
    network["physical"]["links"][0] |= {"unavailability": np.float32(0.001), "length_km": np.int64(130)}
    assert crosscut.convert(network) == crosscut.convert(small_network())
    network["physical"]["nodes"][0]["unavailability"] = float("nan")
    with pytest.raises(crosscut.Error, match="None for no value"):
        crosscut.analyze(network)


def test_notices_are_warned_of_at_the_callers_line_every_time_and_kept_on_the_result():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            answer = crosscut.analyze(FIBRES.encode())
    said = [(str(warning.message), warning.category is crosscut.AnswerWarning) for warning in caught]
    assert said == 2 * [(notice.message, notice.can_change_answer) for notice in answer.notices]
    assert {notice.can_change_answer for notice in answer.notices} == {True, False}
    assert {warning.filename for warning in caught} == {__file__}


def test_notices_follow_a_network_into_later_answers_and_the_report():
    with pytest.warns(crosscut.AnswerWarning, match="planned"):
        converted = crosscut.convert(FIBRES.encode())
    assert crosscut.analyze(converted.network).notices == converted.notices
    assert "planned or out of service" in crosscut.report(converted).html


def test_reading_options_settle_a_file():
    assert len(crosscut.convert(FIBRES.encode(), keep_inactive=True).network.physical.links) == 3
    with pytest.raises(crosscut.Error, match="planned"):
        crosscut.convert(FIBRES.encode(), strict=True)


def test_second_files_give_the_command_lines_network_and_are_blamed_by_name(small, tmp_path):
    routers = tmp_path / "routers.csv"
    routers.write_text("a,b,route\nA,B,AB\nB,C,BC\n")
    demands = tmp_path / "demands.csv"
    demands.write_text("from,to,rate\nA,C,1\n")
    expected = command_line("convert", small, "--logical", routers, "--demands", demands)
    converted = crosscut.convert(small, logical=routers, demands=demands, demands_are="one_way")
    assert converted.network.to_dict() == expected["network"]
    routers.write_text("a,b,route\nA,B,nowhere\n")
    with pytest.raises(crosscut.Error, match="routers.csv"):
        crosscut.convert(small, logical=routers)
    routers.write_text("")
    with pytest.raises(crosscut.Error, match="empty"):
        crosscut.convert(small, logical=routers)


def test_a_mapping_is_taken_as_text_or_from_a_file_and_a_notice_names_its_file(tmp_path):
    export = tmp_path / "export.csv"
    export.write_text("From,To,Length,Owner\nOslo,Asker,25000,Acme\n")
    with pytest.warns(crosscut.Remark, match="export.csv"):
        first = crosscut.convert(export)
    assert {notice.file for notice in first.notices} == {str(export)}
    corrected = first.mapping.replace('"km"', '"m"')
    (tmp_path / "mapping.json").write_text(corrected)
    for mapping in [corrected, tmp_path / "mapping.json"]:
        assert crosscut.convert(export, mapping=mapping).network.physical.links[0].length_km == 25
    with pytest.raises(crosscut.Error, match="Duct"):
        crosscut.convert(b"From,To,Length,Duct\nOslo,Asker,25000,d1\n", mapping=corrected)


def test_traffic_that_cannot_be_read_is_refused_only_by_questions_about_traffic():
    table = b"a,b,unavailability,capacity\nA,B,0.01,10\nB,C,0.01,plenty\n"
    assert crosscut.analyze(table).unreliability.value == pytest.approx(1 - 0.99**2)
    assert crosscut.traffic(table, all_pairs=True).counts.all == 3
    for network in [table, crosscut.convert(table)]:
        for ask in [crosscut.traffic, crosscut.headroom, lambda it: crosscut.what_if(it, failed=["A-B"], scale=2)]:
            with pytest.raises(crosscut.Error, match="plenty"):
                ask(network)


def test_a_network_that_was_read_with_its_units_takes_no_other_unit():
    table = b"a,b,unavailability,capacity (Mb/s)\nSeattle,Houston,0.0001,100000\nHouston,Atlanta,0.0001,100000\n"
    ietf = {"content": EXAMPLES / "slices.json", "endpoints": {"192.0.2.1": "Seattle", "192.0.2.2": "Houston"}}
    ietf["endpoints"]["192.0.2.3"] = "Atlanta"
    assert crosscut.admit(table, ietf=ietf).warnings == ()
    with pytest.raises(crosscut.Error, match="is in Gb/s"):
        crosscut.admit(table, ietf=ietf | {"network_unit": "Mb/s"})


@pytest.mark.parametrize(
    ("method", "options", "error", "words"),
    [
        ("analyze", {"epsilom": 0.1}, TypeError, "epsilom"),
        ("analyze", {"terminals": "AB"}, TypeError, "takes a list"),
        ("analyze", {"terminals": []}, ValueError, "empty"),
        ("analyze", {"worst_pair": "no"}, TypeError, "True or False"),
        ("analyze", {"fibre_unavailability": True}, TypeError, "a number"),
        ("analyze", {"engine": "quick"}, ValueError, "exact, sample, enumerate"),
        ("analyze", {"seed": 1.5}, TypeError, "whole number"),
        ("analyze", {"seed": -1}, ValueError, "negative"),
        ("analyze", {"job": True}, TypeError, "key"),
        ("size", {"tolerate": 1, "target_availability": 0.99}, TypeError, "not both"),
        ("new_fibres", {"candidates": [{"a": "A", "b": "B", "km": 3}]}, TypeError, "no field 'km'"),
        ("reroute", {"allowed_pairs": {"a": "A", "b": "B"}}, TypeError, "takes a list"),
    ],
)
def test_a_keyword_that_could_be_misread_is_refused(small, method, options, error, words):
    with pytest.raises(error, match=words):
        getattr(crosscut, method)(small, **options)


def test_what_is_no_network_is_refused(small):
    with pytest.raises(FileNotFoundError):
        crosscut.analyze("no-such-file.json")
    with pytest.raises(TypeError, match="not int"):
        crosscut.analyze(3)
    with pytest.raises(ValueError, match="holds no network"):
        crosscut.analyze(crosscut.analyze(small))


def test_an_error_has_its_reason_and_its_faulty_fields(small):
    with pytest.raises(crosscut.Error) as caught:
        crosscut.analyze(small, epsilon=2)
    assert (caught.value.code, caught.value.reason) == ("INVALID_ARGUMENT", "INVALID_INPUT")
    assert [fault.field for fault in caught.value.faults] == ["options.accuracy.epsilon"]

    network = small_network()
    network["physical"]["links"] += [{"id": f"f{at}", "a": "A", "b": "nowhere"} for at in range(200)]
    small.write_text(json.dumps(network))
    with pytest.raises(crosscut.Error, match="small.json") as caught:
        crosscut.analyze(small)
    assert caught.value.faults[0].field == "physical.links[7].b"
    assert len(caught.value.faults) < caught.value.fault_count == 200


def test_an_error_names_its_cause_or_the_constraint_that_binds(small):
    with pytest.raises(crosscut.Error, match="Give fibre_unavailability") as caught:
        crosscut.analyze(b"a,b\nA,B\nB,C\n")
    assert caught.value.cause == "NO_FIBRE_PROBABILITY"
    for job in [None, ""]:
        with pytest.raises(crosscut.Error) as caught:
            crosscut.route(small, max_route_km=1, job=job)
        assert (caught.value.code, caught.value.reason) == ("FAILED_PRECONDITION", "INFEASIBLE")
        assert "max_route_km" in caught.value.constraint


def test_a_routers_database_is_laid_over_a_network_and_its_drift_is_listed():
    files = {"logical": EXAMPLES / "alps-links.csv", "igp": EXAMPLES / "alps-isis.txt"}
    with pytest.raises(crosscut.Error, match="alps-isis.txt.*no known route"):
        crosscut.convert(EXAMPLES / "alps.kml", **files)
    with pytest.warns(crosscut.AnswerWarning):
        converted = crosscut.convert(EXAMPLES / "alps.kml", **files, assume_routes=True)
    assert [drift.id for drift in converted.drift] == ["ip4", "cr1.gva-cr1.mil", "ip7"]
