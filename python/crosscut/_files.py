"""Whatever stands for a file, as the bytes that the server reads."""

import gzip
import io
import json
import os
import tarfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from crosscut import _graphs
from crosscut._errors import invalid
from crosscut._notices import Notice
from crosscut._result import Result, network_in
from crosscut._saving import PathLike, network_file
from crosscut._values import plain


class Graph(Protocol):
    """A NetworkX graph, named so that checkers need no NetworkX."""

    def is_multigraph(self) -> bool: ...


File: TypeAlias = PathLike | bytes | Mapping[str, Any] | Graph | Result
"""A path, a file's content, a JSON file as a dict, a NetworkX graph, or a result that holds a network."""

# The most that the readers take. One byte more is sent, so that they refuse an endless file.
_MAX_FILE_BYTES = 64 << 20
# A larger log of outages is packed, since a server's requests have at most 32 MiB unless it was told otherwise.
_PACKED_FROM_BYTES = 8 << 20


def is_mapping_text(file: object, field: str) -> bool:
    """Whether it is the text of a mapping, as an earlier answer gave it, and no path."""
    return field == "mapping_content" and isinstance(file, str) and file.lstrip().startswith("{")


def content(file: object, field: str, notices: list[Notice]) -> bytes:
    """What is in doubt about a graph is added to `notices`."""
    if isinstance(file, str) and is_mapping_text(file, field):
        data = file.encode()
    elif isinstance(file, str | os.PathLike) and field == "demand_content" and os.path.isdir(file):
        data = _packed(Path(file))
    elif isinstance(file, str | os.PathLike):
        with open(file, "rb") as stream:
            data = stream.read(_MAX_FILE_BYTES + 1)
    elif isinstance(file, bytes):
        data = file
    elif isinstance(file, Result):
        data = network_file(network_in(file._message))
    elif _graphs.is_graph(file):
        data = _json(_graphs.node_link(file, field, notices), field)
    elif isinstance(file, Mapping):
        data = _json(file, field)
    else:
        raise TypeError(f"{field} takes a path, bytes, a dict, a graph or a result, not {type(file).__name__}")
    # The server cannot tell an empty second file from none.
    if not data:
        raise invalid(field, "the file is empty")
    if field == "outage_content" and _PACKED_FROM_BYTES <= len(data) <= _MAX_FILE_BYTES and data[:2] != b"\x1f\x8b":
        return gzip.compress(data, compresslevel=1, mtime=0)
    return data


def _packed(folder: Path) -> bytes:
    """A folder of matrices as a tar archive. It has no times or owners, so the same files make the same request."""
    packed = io.BytesIO()
    with (
        gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6, mtime=0) as compressed,
        tarfile.open(fileobj=compressed, mode="w", format=tarfile.GNU_FORMAT) as archive,
    ):
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            if path.is_file() and not any(part.startswith(".") for part in name.parts):
                entry = tarfile.TarInfo(name.as_posix())
                entry.size = path.stat().st_size
                with path.open("rb") as stream:
                    archive.addfile(entry, stream)
            # The readers refuse what is past their limit, however much more there is.
            if packed.tell() > _MAX_FILE_BYTES:
                break
    return packed.getvalue()


def _json(document: Mapping[str, Any], field: str) -> bytes:
    try:
        return json.dumps(document, allow_nan=False, default=_as_json).encode()
    except ValueError as error:
        raise invalid(field, f"{error}; use None for no value") from None


def _as_json(value: object) -> object:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping):
        return dict(value)
    if plain(value) is value:
        raise TypeError(f"JSON has no {type(value).__name__}")
    return plain(value)
