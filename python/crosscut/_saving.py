"""Writing a network to a file, with the command line's own writers."""

import json
import os
import subprocess
from typing import TypeAlias

from google.protobuf import json_format

from crosscut import _binary, _notices
from crosscut._schema import Message

PathLike: TypeAlias = str | os.PathLike[str]


def network_file(network: Message) -> bytes:
    return json.dumps(json_format.MessageToDict(network, preserving_proto_field_name=True)).encode()


def write_network(network: Message, path: PathLike) -> None:
    command = [_binary.program(), "convert", "-", "--format=json", f"--out={os.fspath(path)}"]
    done = subprocess.run(
        command, input=network_file(network), capture_output=True, env=_binary.environment(), check=False
    )
    said = done.stderr.decode(errors="replace")
    if done.returncode != 0:
        raise OSError(said.removeprefix("error: ").strip())
    for line in said.splitlines():
        if line.startswith("warning: "):
            _notices.warn(line.removeprefix("warning: "))
