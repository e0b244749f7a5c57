"""Writes crosscut/v1 from the protos: their descriptors, a class for each answer, and a method for each call.

python python/generate.py           # after a proto or main_tables.txt has changed; needs .ci/requirements.txt
python python/generate.py --check   # fails if the files are stale
"""

import argparse
import os
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    EnumDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
    MethodDescriptorProto,
)
from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from grpc_tools import protoc

PYTHON = Path(__file__).resolve().parent
PROTOS = PYTHON.parent / "proto"
MAIN_TABLES = PYTHON.parent / "src" / "cli" / "output" / "main_tables.txt"
HEADER = "# Generated from the protos by python/generate.py. Do not edit.\n"
# The line length in ruff.toml.
WIDTH = 120

# Calls that take the name of their command. Any other is named after itself, as in list_jobs.
COMMANDS = {
    "AdmitSlices": "admit",
    "CompareRoutings": "compare",
    "DesignTopology": "design",
    "EstimatePolynomial": "polynomial",
    "EvaluateDependence": "dependent",
    "EvaluateReliability": "analyze",
    "EvaluateContracts": "sla",
    "EvaluateSlice": "slice",
    "EvaluateStress": "stress",
    "EvaluateTraffic": "traffic",
    "EvaluateVlb": "vlb",
    "FindCorridors": "corridors",
    "FindDisasters": "disasters",
    "FindHeadroom": "headroom",
    "FitOutages": "fit",
    "GenerateTopology": "generate",
    "ImportNetwork": "convert",
    "InspectTopology": "inspect",
    "ListCuts": "cuts",
    "RankNewFibres": "new_fibres",
    "RankRisks": "risks",
    "SizeCapacity": "size",
    "TuneMetrics": "metrics",
    "WriteReport": "report",
}
# Calls that take any computation, or stream. The client makes these itself.
BY_HAND = {"Run", "StartJob", "WatchJob", "WatchLedger"}
# Messages that only group options. Their fields become keywords of the call.
GROUPS = {
    "Accuracy",
    "Constraints",
    "ContractTerms",
    "CorridorOptions",
    "EvaluationOptions",
    "FailureModel",
    "LedgerRules",
    "Moves",
    "PlanningOptions",
    "Sizing",
    "SliceOptions",
    "TrafficOptions",
}
# Fields that are given without a keyword, besides networks.
POSITIONAL = {"content", "id", "name", "routing", "slice_id", "topology", "traffic_matrix"}
# The client reads every page, and knows what the readers said of a file.
FILLED_BY_CLIENT = {"page_size", "page_token", "notices"}
# These take a path as well as content, so they have the names of the command line's flags.
RENAMED = {
    "content": "file",
    "logical_content": "logical",
    "igp_content": "igp",
    "igp_name_content": "igp_names",
    "risk_group_content": "risk_groups",
    "demand_content": "demands",
    "more_content": "more_maps",
    "mapping_content": "mapping",
    "candidate_content": "candidate_file",
    "event_content": "event_file",
    "outage_content": "outages",
    "calendar_content": "calendars",
    "circuit_content": "circuits",
}
# Strings that hold whole numbers, which outgrow 64 bits.
COUNTS = {
    "CirculantCandidate": ["spanning_trees"],
    "Coefficient": ["count", "lower", "upper"],
    "CompareRoutingsResponse": ["first_cut_vector", "second_cut_vector"],
    "DesignTopologyResponse": ["spanning_trees"],
    "EstimatePolynomialResponse": ["cut_vector"],
    "Gap": ["excess_cuts"],
    "InspectTopologyResponse": ["spanning_trees"],
    "ListCutsResponse": ["counts", "physical_counts"],
    "LogicalBound": ["count"],
    "SmallestTree": ["count"],
    "Standing": ["counts"],
}
# Answers that are a file of their own.
BASES = {"WriteReportResponse": "Report", "WriteMapResponse": "Map"}
SCALARS = {
    Field.TYPE_BOOL: "bool",
    Field.TYPE_BYTES: "bytes",
    Field.TYPE_DOUBLE: "float",
    Field.TYPE_INT32: "int",
    Field.TYPE_STRING: "str",
    Field.TYPE_UINT32: "int",
    Field.TYPE_UINT64: "int",
}


class Schema:
    """The messages, enums and calls of the protos, with their comments."""

    def __init__(self, protos: FileDescriptorSet) -> None:
        self.messages: dict[str, DescriptorProto] = {}
        self.enums: dict[str, EnumDescriptorProto] = {}
        self.calls: dict[str, MethodDescriptorProto] = {}
        self.comments: dict[str, str] = {}
        for file in protos.file:
            if file.package == "crosscut.v1":
                self.add(file)

    def add(self, file: FileDescriptorProto) -> None:
        comments = {tuple(at.path): " ".join(at.leading_comments.split()) for at in file.source_code_info.location}
        for number, message in enumerate(file.message_type):
            path = (file.MESSAGE_TYPE_FIELD_NUMBER, number)
            self.messages[message.name] = message
            self.comments[message.name] = comments[path]
            for place, field in enumerate(message.field):
                self.comments[f"{message.name}.{field.name}"] = comments[(*path, message.FIELD_FIELD_NUMBER, place)]
        for enum in file.enum_type:
            self.enums[enum.name] = enum
        for number, service in enumerate(file.service):
            for place, call in enumerate(service.method):
                path = (file.SERVICE_FIELD_NUMBER, number)
                self.calls[call.name] = call
                self.comments[call.name] = comments[(*path, service.METHOD_FIELD_NUMBER, place)]

    def answers(self) -> list[DescriptorProto]:
        """Every message that a response can hold."""
        found: set[str] = set()
        waiting = [short(call.output_type) for call in self.calls.values()]
        while waiting:
            name = waiting.pop()
            if name in self.messages and name not in found:
                found.add(name)
                waiting.extend(short(field.type_name) for field in self.messages[name].field)
        return [self.messages[name] for name in sorted(found)]


@dataclass
class Parameter:
    """One argument of a method, and the path of the request's field that it fills."""

    name: str
    path: str
    annotation: str
    comment: str
    is_positional: bool = False


def short(type_name: str) -> str:
    return type_name.rpartition(".")[2]


def snake_case(name: str) -> str:
    return "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in name).lstrip("_")


def wrap(text: str, indent: int, hang: int = 0) -> str:
    margin = " " * indent
    return textwrap.fill(
        text, WIDTH, initial_indent=margin, subsequent_indent=margin + " " * hang, break_on_hyphens=False
    )


def escaped(comment: str) -> str:
    return comment.replace("\\", "\\\\").replace('"', '\\"')


def literal(values: list[str]) -> str:
    return "Literal[" + ", ".join(f'"{value}"' for value in values) + "]"


def attribute_type(message: DescriptorProto, field: Field) -> str:
    is_count = field.name in COUNTS.get(message.name, [])
    name = "int" if is_count else SCALARS.get(field.type) or short(field.type_name)
    if name == "Timestamp":
        return "datetime | None"
    if field.type == Field.TYPE_MESSAGE:
        return f"Rows[{name}]" if field.label == Field.LABEL_REPEATED else f"{name} | MaybeNone"
    if field.label == Field.LABEL_REPEATED:
        return f"tuple[{name}, ...]"
    return f"{name} | None" if is_count or field.HasField("oneof_index") else name


def write_results(schema: Schema) -> Iterator[str]:
    yield HEADER + '"""A class for each message that an answer can hold."""\n'
    yield "from __future__ import annotations\n\nfrom datetime import datetime\nfrom typing import Literal\n"
    yield "from crosscut._documents import Map, Report\nfrom crosscut._result import MaybeNone, Result, Rows\n"
    used = {short(field.type_name) for message in schema.answers() for field in message.field}
    for name in sorted(used & schema.enums.keys()):
        yield wrap(f"{name} = {literal([value.name for value in schema.enums[name].value])}", 0, 4)
    for message in schema.answers():
        yield f"\n\nclass {message.name}({BASES.get(message.name, 'Result')}):"
        yield wrap(f'"""{escaped(schema.comments[message.name])}"""', 4) + "\n"
        if message.name in COUNTS:
            yield f"    _counts = {tuple(COUNTS[message.name])!r}"
        for field in message.field:
            # Every result has notices.
            if field.name != "notices":
                yield f"    {field.name}: {attribute_type(message, field)}"
                yield wrap(f'"""{escaped(schema.comments[f"{message.name}.{field.name}"])}"""', 4)


def argument_type(schema: Schema, field: Field) -> str:
    name = short(field.type_name)
    if field.type == Field.TYPE_ENUM:
        prefix = snake_case(name).upper() + "_"
        annotation = literal([value.name.removeprefix(prefix).lower() for value in schema.enums[name].value[1:]])
    elif field.type == Field.TYPE_MESSAGE:
        annotation = {"NetworkRef": "NetworkLike", "Risk": "str | Fields"}.get(name, "Fields")
    else:
        annotation = "File" if field.type == Field.TYPE_BYTES else SCALARS[field.type]
    return f"Iterable[{annotation}]" if field.label == Field.LABEL_REPEATED else annotation


def parameters(schema: Schema, message: str, prefix: str = "") -> Iterator[Parameter]:
    for field in schema.messages[message].field:
        kind = short(field.type_name)
        path = prefix + field.name
        if kind in GROUPS:
            yield from parameters(schema, kind, f"{path}.")
        elif path not in FILLED_BY_CLIENT:
            comment = schema.comments[f"{message}.{field.name}"]
            is_positional = kind == "NetworkRef" or path in POSITIONAL
            yield Parameter(RENAMED.get(path, field.name), path, argument_type(schema, field), comment, is_positional)
        if kind == "NetworkRef" and path == "network":
            yield Parameter("traffic_id", "network.traffic_id", "str", "Stored demands, in place of the network's own.")
            yield Parameter("inline_traffic", "network.inline_traffic", "Fields", "The same, as a TrafficMatrix.")


def method_name(call: MethodDescriptorProto) -> str:
    return COMMANDS.get(call.name) or snake_case(call.name)


def write_method(schema: Schema, call: MethodDescriptorProto) -> Iterator[str]:
    request = short(call.input_type)
    response = short(call.output_type)
    arguments = list(parameters(schema, request))
    is_computation = any(short(field.type_name) == request for field in schema.messages["Computation"].field)

    # The signature.
    yield f"\n    def {method_name(call)}(\n        self,"
    for argument in arguments:
        if argument.is_positional:
            default = "" if "Required" in argument.comment else " | None = None"
            yield f"        {argument.name}: {argument.annotation}{default},"
    yield "        *,"
    for argument in arguments:
        if not argument.is_positional:
            yield f"        {argument.name}: {argument.annotation} | None = None,"
    if is_computation:
        yield "        progress: OnProgress = None,\n        job: str | None = None,"
    yield f"        timeout: float | None = None,\n    ) -> results.{response}:"

    # The docstring.
    yield wrap(f'"""{escaped(schema.comments[call.name])}', 8)
    if arguments:
        yield "\n        Args:"
    for argument in arguments:
        yield wrap(f"{argument.name}: {escaped(argument.comment)}", 12, 4)
    yield '        """'

    # The body, which hands the arguments over by the paths of their fields.
    fields = ", ".join(f'"{argument.path}":{argument.name}' for argument in arguments)
    yield wrap(f"fields: dict[str, object] = {{{fields}}}", 8, 4)
    if is_computation:
        yield f'        return self._compute("{call.name}", fields, results.{response}, progress, job, timeout)'
    else:
        yield f'        return self._ask("{call.name}", fields, results.{response}, timeout)'


def generated_calls(schema: Schema) -> list[MethodDescriptorProto]:
    return sorted((call for call in schema.calls.values() if call.name not in BY_HAND), key=method_name)


def write_calls(schema: Schema) -> Iterator[str]:
    yield HEADER + '"""A method for each call."""\n'
    yield "from collections.abc import Iterable\nfrom typing import Literal\n"
    yield "from crosscut._caller import Caller\nfrom crosscut._fields import Fields"
    yield "from crosscut._files import File\nfrom crosscut._progress import OnProgress"
    yield "from crosscut._requests import NetworkLike\nfrom crosscut.v1 import results\n\n"
    yield 'class Calls(Caller):\n    """The calls of every service."""'
    for call in generated_calls(schema):
        yield from write_method(schema, call)


def write_functions(schema: Schema) -> Iterator[str]:
    names = [method_name(call) for call in generated_calls(schema)] + ["start_job", "watch_job", "watch_ledger"]
    yield HEADER + '"""Each call as a function, on one private server that starts with the first."""\n'
    yield "from crosscut._client import Client\n"
    yield wrap(f"__all__ = {names!r}", 0, 4)
    yield "\n_client = Client()\n"
    for name in names:
        yield f"{name} = _client.{name}"


def write_main_lists(schema: Schema) -> Iterator[str]:
    yield "# Generated from src/cli/output/main_tables.txt by python/generate.py. Do not edit."
    yield '"""The fields that lead to the list that an answer is mostly about. Any other is a table of one row."""\n'
    yield "MAIN_LISTS: dict[str, tuple[str, ...]] = {"
    for line in MAIN_TABLES.read_text().splitlines():
        if not line.strip() or line.startswith("#"):
            continue
        message, tables, *for_pandas = line.split()
        table = for_pandas[0] if for_pandas else tables.split(",")[0]
        if table == "summary":
            continue
        path = table.split(".")
        if any(field.name == "plan" for field in schema.messages[message].field):
            path.insert(0, "plan")
        yield f"    {message!r}: {tuple(path)!r},"
    yield "}"


def compile_protos() -> FileDescriptorSet:
    sources = sorted(path.relative_to(PROTOS).as_posix() for path in PROTOS.glob("crosscut/v1/*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "descriptors")
        paths = os.pathsep.join([str(PROTOS), str(files("grpc_tools") / "_proto")])
        flags = [f"--proto_path={paths}", f"--descriptor_set_out={out}", "--include_imports", "--include_source_info"]
        if protoc.main(["protoc", *flags, *sources]) != 0:
            sys.exit("the protos do not compile")
        return FileDescriptorSet.FromString(out.read_bytes())


def generate() -> dict[str, bytes]:
    protos = compile_protos()
    schema = Schema(protos)
    for file in protos.file:
        file.ClearField("source_code_info")
    modules = {
        "__init__.py": iter([HEADER + '"""The API crosscut.v1."""']),
        "_main_lists.py": write_main_lists(schema),
        "calls.py": write_calls(schema),
        "functions.py": write_functions(schema),
        "results.py": write_results(schema),
    }
    written = {name: "".join(f"{line}\n" for line in lines).encode() for name, lines in modules.items()}
    return written | {"descriptors.binpb": protos.SerializeToString(deterministic=True)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes crosscut/v1 from the protos.")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is stale")
    only_check = parser.parse_args().check
    for name, content in generate().items():
        path = PYTHON / "crosscut" / "v1" / name
        if not only_check:
            path.write_bytes(content)
        elif not path.exists() or path.read_bytes() != content:
            sys.exit(f"{path} is stale: run python python/generate.py")


if __name__ == "__main__":
    main()
