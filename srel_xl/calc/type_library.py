"""A UNO type library (.rdb) with one interface, written here so that nobody needs LibreOffice's SDK.

The format is specified in unoidl/README.md of LibreOffice's source.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

_MAGIC = b"UNOIDL\xff\0"
_HEADER_SIZE = len(_MAGIC) + 8
_MODULE, _INTERFACE, _INWARD = b"\0", b"\5", b"\0"


class Method(NamedTuple):
    name: str
    returns: str
    parameters: Sequence[tuple[str, str]]
    """Each one's name and type."""


def type_library(interface: str, methods: Sequence[Method]) -> bytes:
    bases, optional_bases, attributes = _counted([_text("com.sun.star.uno.XInterface")]), _counted([]), _counted([])
    payload = _INTERFACE + bases + optional_bases + attributes + _counted([_method(method) for method in methods])
    body, entry = b"", b""
    # From the interface outwards, each module holds one entry: the offsets of a name and of what it names.
    for name in reversed(interface.split(".")):
        start = _HEADER_SIZE + len(body)
        body += payload + name.encode("ascii") + b"\0"
        entry = _number(start + len(payload)) + _number(start)
        payload = _MODULE + _counted([entry])
    return _MAGIC + _number(_HEADER_SIZE + len(body)) + _number(1) + body + entry


def _method(method: Method) -> bytes:
    parameters = _counted([_INWARD + _text(name) + _text(kind) for name, kind in method.parameters])
    exceptions = _counted([])
    return _text(method.name) + _text(method.returns) + parameters + exceptions


def _number(value: int) -> bytes:
    return struct.pack("<I", value)


def _text(text: str) -> bytes:
    return _number(len(text)) + text.encode("ascii")


def _counted(items: Sequence[bytes]) -> bytes:
    return _number(len(items)) + b"".join(items)
