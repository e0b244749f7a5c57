"""The server as other people's clients see it: curl, Connect's for Node and Go, and grpc-js. `.ci/clients` runs these."""

import json
import os
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

import jsonschema
import openapi_spec_validator
import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
BINARY = os.environ.get("BINARY", ROOT / "target/debug/crosscut")
NSFNET = ROOT / "examples/nsfnet.json"
EVALUATE = "/crosscut.v1.ReliabilityService/EvaluateReliability"
REQUEST = json.dumps({"network": {"inline": json.loads(NSFNET.read_text())}})


def output(*command, stdin=None, cwd=ROOT):
    return subprocess.run(command, input=stdin, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def curl(url, *options, body=None):
    post = ["--header", "Content-Type: application/json", "--data-binary", "@-"] if body is not None else []
    printed = output("curl", "-sS", "--noproxy", "*", "-w", "\n%{http_code}", *post, *options, url, stdin=body)
    answer, status = printed.rsplit("\n", 1)
    return int(status), json.loads(answer)


@contextmanager
def serving(folder, *options):
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", "--stop-with-stdin", "--log-level", "warn", *options]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().split()[-1]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture(scope="module")
def expected():
    return json.loads(output(BINARY, "analyze", NSFNET, "--json"))["unreliability"]["value"]


@pytest.mark.parametrize("version", ["--http1.0", "--http1.1", "--http2-prior-knowledge"])
def test_curl_gets_the_answer_of_the_command_line(address, expected, version):
    status, answer = curl(f"http://{address}{EVALUATE}", version, body=REQUEST)
    assert (status, answer["unreliability"]["value"]) == (200, expected)


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_curl_calls_with_tls_and_a_token(tmp_path, expected, version):
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=crosscut -keyout key -out crt"
    )
    output(*make.split(), "-addext", "subjectAltName=IP:127.0.0.1", cwd=tmp_path)
    (tmp_path / "tokens").write_text("read-only 0123456789abcdef")
    with serving(tmp_path, "--tls-cert", "crt", "--tls-key", "key", "--tokens", "tokens") as address:
        call = [f"https://{address}{EVALUATE}", version, "--cacert", tmp_path / "crt"]
        # The refusal does not wait for a body. If one is still on its way over HTTP/2, curl 7 reports a stream error.
        status, refusal = curl(*call, "--request", "POST", "--header", "Content-Type: application/json")
        assert (status, refusal["code"]) == (401, "unauthenticated")
        status, answer = curl(*call, "--oauth2-bearer", "0123456789abcdef", body=REQUEST)
        assert (status, answer["unreliability"]["value"]) == (200, expected)


def test_connects_client_for_go_gets_the_answer(address, expected):
    printed = output("buf", "curl", "--schema", ".", "--data", "@-", f"http://{address}{EVALUATE}", stdin=REQUEST)
    assert json.loads(printed)["unreliability"]["value"] == expected


def test_connects_client_for_node_gets_answers_and_errors_in_each_of_its_ways(address, expected, tmp_path):
    output("buf", "build", "--output", tmp_path / "descriptors.binpb")
    results = json.loads(
        output("node", HERE / "connect.js", f"http://{address}", tmp_path / "descriptors.binpb", NSFNET)
    )
    assert len(results) == 8
    for result in results:
        assert (result["value"], result["code"]) == (expected, "InvalidArgument")
        assert sorted(result["details"]) == ["google.rpc.BadRequest", "google.rpc.ErrorInfo"]


def test_grpc_js_calls_through_reflection_and_openapi_has_each_of_its_unary_methods(address, expected):
    found = json.loads(output("node", HERE / "reflection.js", address, NSFNET))
    assert found["answer"]["unreliability"]["value"] == found["streamed"]["unreliability"]["value"] == expected
    assert found["refusal"] == 3
    streams = {"/crosscut.v1.ComputationService/Run", "/crosscut.v1.JobsService/WatchJob"}
    streams.add("/crosscut.v1.LedgerService/WatchLedger")
    assert set(found["methods"]) == set(curl(f"http://{address}/openapi.json")[1]["paths"]) | streams


def test_the_openapi_description_is_valid_and_real_answers_fit_it(address):
    description = json.loads(output(BINARY, "openapi"))
    assert curl(f"http://{address}/openapi.json") == (200, description)
    openapi_spec_validator.validate(description)
    # So that a key that the description lacks is a failure here.
    for schema in description["components"]["schemas"].values():
        schema["additionalProperties"] = False
    network = json.loads((ROOT / "examples/nsfnet-traffic.json").read_text())
    bodies = {"StartJob": {"computation": {"listCuts": {"network": {"inline": network}}}}, "ListJobs": {}}
    for method in ["EvaluateReliability", "RankRisks", "ListCuts", "EvaluateTraffic", "FindHeadroom", "Protect"]:
        bodies[method] = {"network": {"inline": network}}
    bodies["WhatIf"] = {"failed": [{"id": "no such fibre"}]}
    for path, item in description["paths"].items():
        method = item["post"]["operationId"]
        assert item["post"]["description"], path
        if method in bodies:
            status, answer = curl(f"http://{address}{path}", body=json.dumps(bodies.pop(method)))
            assert status == (400 if method == "WhatIf" else 200), answer
            content = item["post"]["responses"]["200" if status == 200 else "default"]["content"]
            jsonschema.validate(
                answer, content["application/json"]["schema"] | {"components": description["components"]}
            )
    assert not bodies


def test_the_commands_of_the_manual_print_what_it_shows(address):
    page = (ROOT / "docs/http.md").read_text()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).replace("127.0.0.1:50051", address)
    printed = output("env", "no_proxy=*", "bash", "-euo", "pipefail", "-c", script)
    shown = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert shown == json.JSONDecoder().raw_decode(printed)[0]
    assert "RISK_KIND_" in printed
    assert "JOB_STATE_" in printed
