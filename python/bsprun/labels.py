"""bsprun knows a vertex by an integer or a name. Any other object travels under a label, which is such a name."""
import numbers
import re
from typing import Any, Callable, Iterable, Optional

import numpy as np

from .parquet import Array, pack_texts

MARK = "\x01"  # it sorts before any name that people write
DIGITS = 12
LONGEST_NAME = 1 << 16
NAME_TYPES = frozenset((str, np.str_))  # another kind of str would come back as a plain one

# In a message, bsprun or JSON may have escaped the mark.
IN_MESSAGE = re.compile(rf'("?)(?:\x01|\\x01|\\u0001)(\d{{{DIGITS}}})\1')


def is_name(value: Any) -> bool:
    """Whether it is a text that bsprun can hold as it is."""
    if type(value) not in NAME_TYPES or not value or value[0] == MARK or "\0" in value:
        return False
    try:
        return len(value.encode()) <= LONGEST_NAME
    except UnicodeEncodeError:
        return False


def pack_names(values: list[Any]) -> Optional[Array]:
    """Their page, if all are names. This asks what is_name does, of many at once."""
    try:
        page, starts, lengths = pack_texts(values)
    except (TypeError, ValueError):
        return None
    good = NAME_TYPES.issuperset(map(type, values)) and ((lengths > 0) & (lengths <= LONGEST_NAME)).all()
    return page if good and (page[starts] != ord(MARK)).all() else None


def is_integer_id(value: Any) -> bool:
    """A truth value or a member of an enumeration is none, since it would come back as a plain number."""
    return (type(value) is int or isinstance(value, np.integer)) and -2**63 <= int(value) < 2**63


def _kind_of(value: object) -> str:
    return "" if isinstance(value, numbers.Real) else type(value).__qualname__


def _sorted_if_possible(values: list[Any]) -> Optional[list[Any]]:
    try:
        return sorted(values)
    except TypeError:
        return None


def _in_order(values: list[Any]) -> list[Any]:
    """Python's order where there is one. Else numbers come first, and then each type by itself."""
    if (ordered := _sorted_if_possible(values)) is not None:
        return ordered
    kinds: dict[str, list[Any]] = {}
    for value in values:
        kinds.setdefault(_kind_of(value), []).append(value)
    return [value for kind in sorted(kinds) for value in _sorted_if_possible(kinds[kind]) or kinds[kind]]


class Labels:
    """The labels of one call."""

    def __init__(self) -> None:
        self.objects: dict[str, Any] = {}

    def add(self, values: Iterable[Any]) -> dict[Any, str]:
        """Gives distinct objects labels that sort as they do, so that the least id is the one that Python's is."""
        added = {value: f"{MARK}{number:0{DIGITS}}"
                 for number, value in enumerate(_in_order(list(values)), len(self.objects))}
        self.objects.update(zip(added.values(), added))
        return added

    def restore(self, value: Any, reword: Callable[[str], str] = str) -> Any:
        """A part of the report, with the objects in place of their labels. `reword` goes over its other texts."""
        if isinstance(value, dict):
            return {key: self.restore(item, reword) for key, item in value.items()}
        if isinstance(value, list):
            return [self.restore(item, reword) for item in value]
        return value if not isinstance(value, str) else self.objects[value] if value in self.objects else reword(value)

    def reword(self, message: str) -> str:

        def shown(found: "re.Match[str]") -> str:
            label = MARK + found[2]
            return f"{self.objects[label]!r:.200}" if label in self.objects else found[0]

        return IN_MESSAGE.sub(shown, message)
