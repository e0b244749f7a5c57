"""A method's arguments as a request. Files are read first, with the choices that the command line makes."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from crosscut import _fields, _graphs, _notices
from crosscut._errors import Error, invalid
from crosscut._files import File, is_mapping_text
from crosscut._notices import Notice
from crosscut._result import Result, network_in
from crosscut._schema import METHODS, Descriptor, Message, message_class
from crosscut.v1.results import StoredIds

NetworkLike: TypeAlias = File
"""As a file, or the id of a stored routing or topology, a result's `stored`, or `ledgers/NAME`."""

_STORED_ID = re.compile(r"(rt|tp)-[0-9a-fA-F]{32}")
_NEED_TRAFFIC = {
    "AdmitSlices",
    "CheckCalendar",
    "CreateLedger",
    "FindHeadroom",
    "ReplaceLedgerNetwork",
    "SizeCapacity",
    "TuneMetrics",
}


class Request:
    """A call's message, with what the readers have said of its files."""

    def __init__(self, call: str, fields: Mapping[str, Any], run: Callable[[Message], Message]) -> None:
        """`run` carries out an ImportNetworkRequest."""
        self.message = message_class(METHODS[call].input_type.name)()
        self.notices: list[Notice] = []
        self._call = call
        self._fields = {path: value for path, value in fields.items() if value is not None}
        self._run = run

        # The options go first, since they say how the networks are to be read.
        networks = [field.name for field in self.message.DESCRIPTOR.fields if _is_network(field)]
        doubts: list[Notice] = []
        for path, value in self._fields.items():
            if path not in networks:
                _fields.put(self.message, path, value, doubts)
        if call == "ImportNetwork":
            self._check_import(doubts)
        self._add_notices(doubts)

        for name in networks:
            if name in self._fields:
                self._put_network(getattr(self.message, name), self._fields[name])

        # These two calls need what the readers have said.
        if call == "WriteReport":
            self._describe_files_in_report()
        if call == "AdmitSlices" and self.message.HasField("ietf"):
            self._settle_network_unit()

    def paths(self) -> dict[str, str]:
        """The path of each file that was given by one, by its field. The server knows files only as fields."""
        files = {name: file for name, file in self._fields.items() if name.endswith("content")}
        for name in ("more_content", "calendar_content"):
            listed = files.pop(name, None)
            if isinstance(listed, Sequence):
                files.update({f"{name}[{at}]": file for at, file in enumerate(listed)})
        return {
            name: os.fspath(file)
            for name, file in files.items()
            if isinstance(file, str | os.PathLike) and not is_mapping_text(file, name)
        }

    def name_file(self, error: Error) -> None:
        """Puts the path of the file at fault in an import's error."""
        if self._call == "ImportNetwork" and error.faults:
            outer = error.faults[0].field.partition(".")[0]
            path = self.paths().get(outer if "_content" in outer else "content")
            if path is not None:
                error.message = f"{path}: {error.message}"

    def _add_notices(self, notices: list[Notice]) -> None:
        _notices.announce(notices)
        self.notices.extend(notices)

    def _check_import(self, doubts: list[Notice]) -> None:
        for field in ("content", "logical_content"):
            file = self._fields.get(field)
            if file is not None and _graphs.is_graph(file) and file.is_directed() and not self.message.opposite_links:
                advice = 'pass convert(graph, opposite_links="same") if P to Q and Q to P are one link, or "different"'
                raise invalid(field, f"the graph is directed, and every link carries both ways: {advice}")
        if self.message.strict and doubts:
            raise invalid("strict", doubts[0].message)
        if self.message.more_content and not self.message.keep_inactive:
            remark = "no file was left out for its name, even if that says that it is planned"
            doubts.append(Notice(remark, can_change_answer=False, code="MAP_NAMES_UNREAD"))
        for file in self._fields.values():
            if isinstance(file, Result):
                self.notices.extend(file.notices)

    def _needs_traffic(self) -> bool:
        """Whether traffic that cannot be read is an error. Otherwise a reader leaves it out, with a remark."""
        if self._call in ("EvaluateTraffic", "EvaluateContracts"):
            return not (self.message.options.all_pairs or self.message.options.gateways)
        if self._call == "WhatIf":
            return bool(self.message.HasField("traffic") or self.message.HasField("hours"))
        return self._call in _NEED_TRAFFIC

    def _put_network(self, reference: Message, network: object) -> None:
        if isinstance(network, str) and _STORED_ID.fullmatch(network):
            setattr(reference, "routing_id" if network.startswith("rt-") else "topology_id", network)
        elif isinstance(network, str) and network.startswith("ledgers/") and not os.path.exists(network):
            reference.ledger = network
        elif isinstance(network, StoredIds):
            self._put_network(reference, network.routing_id or network.topology_id)
            self.notices.extend(network.notices)
            if network.traffic_id and not reference.WhichOneof("traffic"):
                reference.traffic_id = network.traffic_id
        elif isinstance(network, Result):
            if self._needs_traffic():
                self._require_traffic_was_read(network)
            reference.inline.CopyFrom(network_in(network._message))
            self.notices.extend(network.notices)
        else:
            reading = Request(
                "ImportNetwork", {"content": network, "require_traffic": self._needs_traffic()}, self._run
            )
            response = self._import(reading)
            self.notices.extend(reading.notices)
            self._add_notices(_notices.notices_in(response, reading.paths()))
            reference.inline.CopyFrom(response.network)

    def _import(self, reading: "Request") -> Message:
        try:
            return self._run(reading.message)
        except Error as error:
            reading.name_file(error)
            raise

    def _require_traffic_was_read(self, network: Result) -> None:
        for notice in network.notices:
            if notice.code == "TRAFFIC_LEFT_OUT":
                raise invalid("network", notice.message)

    def _describe_files_in_report(self) -> None:
        for notice in self.notices:
            self.message.notices.add(
                code=notice.code, message=notice.message, can_change_answer=notice.can_change_answer, file=notice.file
            )
        network = self._fields.get("network")
        if not self.message.title and isinstance(network, str | os.PathLike):
            self.message.title = Path(network).stem

    def _settle_network_unit(self) -> None:
        if any(notice.code == "CONVERTED_TO_GBPS" for notice in self.notices):
            if self.message.ietf.network_unit:
                raise invalid("ietf.network_unit", "the network was read with its units, and is in Gb/s: leave it out")
            self.message.ietf.network_unit = "Gb/s"


def _is_network(field: Descriptor) -> bool:
    return field.message_type is not None and field.message_type.name == "NetworkRef"
