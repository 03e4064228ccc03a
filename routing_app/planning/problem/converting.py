"""One table of drives made from another, with no copy in between. A missing arc stays missing."""

from typing import NamedTuple

import numpy as np

from gtsp_core import NO_ARC
from gtsp_core.kernels.compiling import kernel
from routing_app.roads.large_tables import by_rows, new_table


class Conversion(NamedTuple):
    """A value is multiplied by `factor`, and gets `extra`."""

    factor: float = 1
    extra: float = 0


def scaled(table: np.ndarray, factor: float) -> np.ndarray:
    return table if factor == 1 else converted(table, Conversion(factor))


def converted(table: np.ndarray, how: Conversion, into: np.ndarray | None = None) -> np.ndarray:
    """A new table, unless it goes `into` one, which may be `table` itself."""
    result = new_table(len(table)) if into is None else into
    source, how = table.view(), Conversion(*map(float, how))
    source.flags.writeable = False  # So that the kernel is compiled only once.
    by_rows(lambda rows: _convert(source[rows].ravel(), how, result[rows].ravel()), len(table))
    return result


@kernel
def _convert(values: np.ndarray, how: Conversion, result: np.ndarray) -> None:
    for at in range(len(values)):
        value = values[at]
        exact = value * how.factor + how.extra
        result[at] = NO_ARC if value == NO_ARC else np.int32(min(np.rint(exact), NO_ARC - 1.0))
