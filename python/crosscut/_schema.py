"""The protos' messages and calls.

They live in a pool of their own, so that a program may also use stubs that it made from another release's protos.
"""

from importlib.resources import files
from typing import Any, TypeAlias

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

# A message or a descriptor. Their classes are made as the program runs, so no checker knows their fields.
Message: TypeAlias = Any
Descriptor: TypeAlias = Any

_POOL = descriptor_pool.DescriptorPool()
METHODS: dict[str, Descriptor] = {}

for _file in descriptor_pb2.FileDescriptorSet.FromString(
    (files("crosscut.v1") / "descriptors.binpb").read_bytes()
).file:
    for _service in _POOL.AddSerializedFile(_file.SerializeToString()).services_by_name.values():
        METHODS.update(_service.methods_by_name)


def message_class(name: str) -> type[Message]:
    return message_factory.GetMessageClass(_POOL.FindMessageTypeByName(f"crosscut.v1.{name}"))


def is_repeated(field: Descriptor) -> bool:
    # protobuf 7 has no `label`, and protobuf 5 has no `is_repeated`.
    return bool(field.is_repeated if hasattr(field, "is_repeated") else field.label == field.LABEL_REPEATED)


def has_field(message: Message, name: str) -> bool:
    """Whether its type has such a field, set or not."""
    return name in message.DESCRIPTOR.fields_by_name
