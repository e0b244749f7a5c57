"""Results as objects, tables, files and pages."""

import math
import pickle
import subprocess
import sys
from html.parser import HTMLParser

import pytest
from support import NSFNET, command_line, small_network

import crosscut

pytestmark = pytest.mark.filterwarnings("ignore::crosscut.Remark")


def test_an_absent_figure_is_none_or_missing_and_a_zero_is_zero(small):
    risks = crosscut.risks(small)
    assert risks.outages_per_year is None
    table = risks.to_pandas().set_index("risk.id")
    assert table[["outages_per_year.value", "outages_per_year.exact"]].isna().all(axis=None)
    assert table.loc["DE", "birnbaum.value"] == 0

    demands = crosscut.traffic(small)
    assert [demand.availability for demand in demands.demands] == [0.99, None]
    assert demands.to_pandas()["target_availability"].isna().tolist() == [False, True]


def test_a_table_keeps_all_of_an_estimate(small):
    answer = crosscut.analyze(small, engine="sample", epsilon=0.2)
    [row] = answer.to_pandas().to_dict("records")
    assert row["unreliability.lower"] < row["unreliability.upper"]
    for name in ["value", "lower", "upper", "confidence", "exact", "method"]:
        assert row[f"unreliability.{name}"] == getattr(answer.unreliability, name)


def test_a_count_keeps_every_digit():
    ring = crosscut.generate(family="ring", nodes=100)
    answer = crosscut.polynomial(ring)
    expected = [0, 0, *(math.comb(100, size) for size in range(2, 101))]
    assert list(answer.cut_vector) == answer.to_pandas()["count"].tolist() == expected
    assert answer.to_pandas()["lower"].isna().all()
    assert crosscut.inspect(crosscut.generate(family="complete", nodes=30)).spanning_trees == 30**28


def test_an_empty_list_is_a_table_with_the_usual_columns(small):
    empty, full = (crosscut.protect(small, max_links=links).to_pandas() for links in (0, 1))
    assert (len(empty), len(full)) == (0, 1)
    assert empty.dtypes.equals(full.dtypes)


def test_a_result_is_read_only_and_a_misspelt_field_is_an_error(small):
    answer = crosscut.analyze(small)
    with pytest.raises(AttributeError, match="read-only"):
        answer.unreliability.value = 0
    with pytest.raises(AttributeError, match="unreliabilty"):
        _ = answer.unreliabilty


def test_results_and_errors_can_be_pickled(small):
    answer = crosscut.risks(small)
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert pickle.loads(pickle.dumps(answer.risks)).to_pandas().equals(answer.to_pandas())
    with pytest.raises(crosscut.Error) as caught:
        crosscut.analyze(small, epsilon=2)
    assert vars(pickle.loads(pickle.dumps(caught.value))) == vars(caught.value)


@pytest.mark.filterwarnings("ignore:other tools will show only the fibres")
@pytest.mark.parametrize("suffix", ["json", "graphml", "csv"])
def test_a_plans_network_is_fed_on_and_saved(small, tmp_path, suffix):
    rerouted = crosscut.reroute(small, objective="unreliability")
    after = crosscut.analyze(rerouted).unreliability.value
    assert after == pytest.approx(rerouted.plan.after.unreliability.value, rel=1e-12)
    assert after < crosscut.analyze(small).unreliability.value
    rerouted.save(tmp_path / f"better.{suffix}")
    assert crosscut.convert(tmp_path / f"better.{suffix}").network == rerouted.plan.network


def test_a_file_of_the_wrong_kind_is_not_written(small, tmp_path):
    with pytest.raises(OSError, match="cannot write .xlsx"):
        crosscut.convert(small).save(tmp_path / "network.xlsx")
    with pytest.raises(ValueError, match="must end in .html"):
        crosscut.report(small).save(small)
    assert [path.name for path in tmp_path.iterdir()] == ["small.json"]


def test_a_map_with_results_is_the_command_lines(small, tmp_path):
    crosscut.write_map(small, risks=crosscut.risks(small)).save(tmp_path / "ours.geojson")
    command_line("risks", small, "--out", tmp_path / "theirs.geojson")
    assert (tmp_path / "ours.geojson").read_bytes() == (tmp_path / "theirs.geojson").read_bytes()


def test_a_computations_own_warnings_are_warned_of(small):
    with pytest.warns(crosscut.AnswerWarning, match="wider than was asked for"):
        assert not crosscut.analyze(NSFNET, engine="sample", epsilon=1e-6, time_budget_seconds=0.2).accuracy_met
    logical = {"links": [{"id": "l", "a": "A", "b": "B", "route": ["nowhere"]}]}
    with pytest.warns(crosscut.AnswerWarning, match="'odd' has no answer"):
        [result] = crosscut.evaluate_slices(small, candidates=[{"id": "odd", "logical": logical}]).results
    assert (result.evaluation, result.error.reason) == (None, "INVALID_INPUT")
    network = small_network()
    del network["logical"]["links"][0]["route"]
    with pytest.warns(crosscut.AnswerWarning) as caught:
        report = crosscut.report(network)
    assert report.warnings and set(report.warnings) <= {str(warning.message) for warning in caught}


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.found = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def test_the_report_is_shown_in_a_sandbox_and_names_stay_text(tmp_path):
    report = crosscut.report(small_network() | {"name": '"></iframe><script>alert(1)</script> &amp; Zürich'})
    [(tag, attributes)] = Tags(report._repr_html_()).found
    assert (tag, attributes["sandbox"], attributes["srcdoc"]) == ("iframe", "allow-scripts", report.html)
    assert "<script>alert" not in report.html
    report.save(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_bytes().decode() == report.html


def test_the_package_needs_neither_pandas_nor_networkx():
    code = f"""
import sys
sys.modules.update(pandas=None, networkx=None, numpy=None)
import crosscut
answer = crosscut.analyze({str(NSFNET)!r})
print(answer.unreliability.exact)
answer.to_pandas()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.stdout == "True\n"
    assert "pip install pandas" in done.stderr
