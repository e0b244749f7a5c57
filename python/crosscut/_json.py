"""Messages as proto JSON, with the names and the defaults that `--json` prints."""

import json
from collections.abc import Iterator
from typing import Any

from google.protobuf import json_format

from crosscut._schema import Message, is_repeated


def to_dict(message: Message) -> dict[str, Any]:
    return json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )


def pieces(message: Message) -> Iterator[str]:
    """Its text, with no piece longer than one entry of a list."""
    nested = {}
    plain = {}
    for field, value in message.ListFields():
        is_nested = field.message_type is not None and field.message_type.name != "Timestamp"
        if is_nested and not field.message_type.GetOptions().map_entry:
            nested[field] = value
        else:
            plain[field.name] = value

    # The lists that are written below would otherwise come twice, the first time empty.
    members = to_dict(type(message)(**plain))
    for field in nested:
        members.pop(field.name, None)
    yield json.dumps(members).removesuffix("}")

    separator = ", " if members else ""
    for field, value in nested.items():
        yield f'{separator}"{field.name}": '
        separator = ", "
        if is_repeated(field):
            for at, item in enumerate(value):
                yield (",\n" if at else "[\n") + json.dumps(to_dict(item))
            yield "\n]"
        else:
            yield from pieces(value)
    yield "}"
