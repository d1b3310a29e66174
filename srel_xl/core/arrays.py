"""The array type of the core, and the table that its functions return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Entry: TypeAlias = float | str | None


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


@dataclass(frozen=True)
class Table:
    """Rows under a header. `None` stands where a row has no value."""

    header: tuple[str, ...]
    rows: tuple[tuple[Entry, ...], ...]

    @classmethod
    def from_columns(cls, **columns: ArrayLike) -> Self:
        values = (np.asarray(column).tolist() for column in columns.values())
        return cls(tuple(columns), tuple(zip(*values, strict=True)))

    def column(self, name: str) -> list[Entry]:
        index = self.header.index(name)
        return [row[index] for row in self.rows]

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(list(self.rows), columns=list(self.header))
