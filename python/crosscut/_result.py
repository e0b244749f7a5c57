"""Answers as read-only objects, in which whatever is absent is None.

protobuf's own messages read an absent figure as 0, which for a probability of failure is the best that there is.
"""

from collections.abc import Iterable, Sequence
from datetime import timezone
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

from crosscut import _json, _saving, _tables
from crosscut._notices import Notice
from crosscut._saving import PathLike
from crosscut._schema import Descriptor, Message, has_field, is_repeated, message_class
from crosscut.v1._main_lists import MAIN_LISTS

if TYPE_CHECKING:
    import pandas

MaybeNone: TypeAlias = Any
"""As in typeshed: the value may be None, as its comment says, but a checker does not insist on a test for that."""

R = TypeVar("R", bound="Result")
_classes: dict[str, type["Result"]] = {}

# What a result's text shows of a string or a list: about a line.
_SHOWN_CHARACTERS = 120
_SHOWN_ENTRIES = 8


class Result:
    """An answer, or a part of one, with the fields of its message in the protos.

    An enum is its name, such as "METHOD_SWEEP", a count is an int of any size, and a list is a tuple.
    """

    _counts: ClassVar[tuple[str, ...]] = ()
    _message: Message
    notices: tuple[Notice, ...]
    """What the readers said of the files behind this answer."""

    def __init_subclass__(cls) -> None:
        _classes[cls.__name__] = cls

    def __init__(self, message: Message, notices: Sequence[Notice] = ()) -> None:
        vars(self).update(_message=message, notices=tuple(notices))

    # Hidden from checkers, so that they report a misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or not has_field(self._message, name):
                raise AttributeError(f"{type(self).__name__} has no field {name!r}", name=name, obj=self)
            value = vars(self)[name] = self._read(self._message.DESCRIPTOR.fields_by_name[name])
            return value

        def __setattr__(self, name: str, value: object) -> None:
            raise AttributeError("a result is read-only: change its to_dict(), and pass that on")

    def _read(self, field: Descriptor) -> Any:
        value = getattr(self._message, field.name)
        if is_repeated(field):
            items = (self._convert(field, item) for item in value)
            return Rows(items, field.message_type.name) if field.message_type else tuple(items)
        if field.has_presence and not self._message.HasField(field.name):
            return None
        return self._convert(field, value)

    def _convert(self, field: Descriptor, value: Any) -> Any:
        if field.name in self._counts:
            # int() alone refuses more than 4,300 digits.
            return int(Decimal(value)) if value else None
        if field.enum_type:
            known = field.enum_type.values_by_number.get(value)
            return known.name if known else str(value)
        if field.message_type is None:
            return value
        if field.message_type.name == "Timestamp":
            return value.ToDatetime(timezone.utc)
        return wrap(value, self.notices)

    def to_dict(self) -> dict[str, Any]:
        """Its proto JSON, as `--json` prints it. That of a network is the network file."""
        return _json.to_dict(self._message)

    def write_json(self, path: PathLike) -> None:
        """Writes what `to_dict` gives, an entry of a list at a time, so that a long answer takes no more memory."""
        with open(path, "w", encoding="utf-8") as file:
            file.writelines(_json.pieces(self._message))

    def to_pandas(self) -> "pandas.DataFrame":
        """Its main list as a table, or else itself as one row. Each of its lists has a `to_pandas` too."""
        rows: Any = self
        for name in MAIN_LISTS.get(type(self).__name__, ()):
            rows = getattr(rows, name)
        if not isinstance(rows, Rows):
            rows = Rows([self], type(self).__name__)
        table: pandas.DataFrame = rows.to_pandas()
        return table

    def save(self, path: PathLike) -> None:
        """Writes its network as .json, .geojson, .graphml or .csv."""
        _saving.write_network(network_in(self._message), path)

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self._message.DESCRIPTOR.fields_by_name}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and type(self) is type(other) and self._message == other._message

    def __repr__(self) -> str:
        shown = []
        for field in self._message.DESCRIPTOR.fields:
            value = getattr(self, field.name)
            if value not in (None, (), ""):
                shown.append(f"{field.name}={_brief(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (type(self).__name__, self._message.SerializeToString(), self.notices)


def _brief(value: object) -> str:
    """Whatever is too long to show is counted, so that no figure is ever cut short."""
    if isinstance(value, Rows) or (isinstance(value, tuple) and len(value) > _SHOWN_ENTRIES):
        return f"<a list of {len(value)}>"
    if isinstance(value, str) and len(value) > _SHOWN_CHARACTERS:
        return f"<{len(value)} characters>"
    if isinstance(value, int) and value >= 10**_SHOWN_CHARACTERS:
        return f"<about {Decimal(value):.3e}>"
    return repr(value)


def wrap(message: Message, notices: Sequence[Notice]) -> Result:
    return _classes[message.DESCRIPTOR.name](message, notices)


def _unpickle(name: str, content: bytes, notices: Sequence[Notice]) -> Result:
    return wrap(message_class(name).FromString(content), notices)


def network_in(message: Message) -> Message:
    """The network that a message is, or holds."""
    if message.DESCRIPTOR.name == "Network":
        return message
    for name in ("network", "plan"):
        if has_field(message, name) and message.HasField(name):
            return network_in(getattr(message, name))
    advice = ": ask with include_network=True" if message.DESCRIPTOR.name == "AdmitSlicesResponse" else ""
    raise ValueError(f"this {message.DESCRIPTOR.name} holds no network{advice}")


class Rows(tuple[R, ...]):
    """A list in an answer."""

    _kind: str

    def __new__(cls, items: Iterable[R], kind: str) -> "Rows[R]":
        rows = super().__new__(cls, items)
        rows._kind = kind
        return rows

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, (tuple(self), self._kind)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each entry. A field within a field is a column such as "birnbaum.lower"."""
        return _tables.table(self, message_class(self._kind).DESCRIPTOR)
