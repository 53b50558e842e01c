"""A table in memory on its way into a file: first a sample for bsprun to survey, and then the columns in use."""
import re
from dataclasses import dataclass, field
from typing import Any, Iterator

from .columns import convert, convert_sample
from .errors import InputError
from .graphs import Table
from .job import Json
from .labels import Labels
from .parquet import Column, Numbers, write_parquet

SAMPLE_ROWS = 512
LONG_SAMPLE_ROWS = 1 << 16  # where rows may fail a condition, or must be compared with another table's

NEEDS_PLAIN = "cannot take these values, such as {!r:.100}; make them all plain texts, as with astype(str)"


def listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, (list, tuple)) else [value]


@dataclass
class Staged:
    title: str  # the call's argument, which stands for the file in messages
    table: Table
    keys: Json  # its own, within the dataset's
    ids: list[int]  # the columns that hold ids, from 0, as surveyed
    used: list[int]
    labelled: dict[str, object] = field(default_factory=dict)  # by name, each column that has labels: one such object

    def write_sample(self) -> None:
        sample = [series.iloc[:LONG_SAMPLE_ROWS if self.keys.get("where") else SAMPLE_ROWS]
                  for series in self.table.columns]
        write_parquet(self.keys["path"], len(sample[0]), self.table.names, [*map(convert_sample, sample)])

    def write(self, ids: Iterator[Column], labels: Labels) -> None:
        """It takes its own from the converted columns of ids."""
        own = dict(zip(self.ids, ids))
        write_parquet(self.keys["path"], len(self.table.columns[0]), self.table.names,
                      [own.get(place) or self._column(place, labels) for place in range(len(self.table.columns))])

    def _column(self, place: int, labels: Labels) -> Column:
        series, name, before = self.table.columns[place], self.table.names[place], len(labels.objects)
        try:
            column = convert(series, labels) if place in self.used else Numbers.empty(len(series))
        except InputError as error:
            raise InputError(f"{self.title}: column \"{name}\": {error}") from None
        if len(labels.objects) > before:
            self.labelled[name] = next(reversed(labels.objects.values()))
        return column

    def refuse_labels(self, has_file: bool) -> None:
        """A label means nothing in a file, and nothing to `where`. bsprun itself refuses a `keep` on one."""
        tested = {_letters(re.split("[=!<>]", str(condition))[0]) for condition in listed(self.keys.get("where"))}
        for name, example in self.labelled.items():
            if has_file or _letters(name) in tested:
                raise InputError(f"{self.title}: column \"{name}\": {'an output file' if has_file else 'a condition'} "
                                 f"{NEEDS_PLAIN.format(example)}")


def _letters(name: str) -> str:
    """What is left of a column's name once the differences that bsprun overlooks are gone."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w):\w+$", "", name.strip(" '"))).casefold()
