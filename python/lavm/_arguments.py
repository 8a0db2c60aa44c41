"""Checking and converting what callers pass."""

from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error


def whole(name: str, value: float, bits: int = 64) -> int:
    """Accepts counts such as 8e6, as the command line does."""
    if not (0 <= value < 2**bits and value == int(value)):
        raise Error(f"{name} is {value!r}, but must be a whole number from 0 to 2^{bits} - 1")
    return int(value)


def whole_or_none(name: str, value: float | None) -> int | None:
    return None if value is None else whole(name, value)


def to_words(inputs: ArrayLike | None, bits: int, most_columns: int) -> NDArray[np.uint64]:
    """A row for each input. Negative numbers wrap, and a number that does not fit is an error."""
    if inputs is None:
        return np.zeros((1, 0), np.uint64)
    # NumPy would make floats of a list that has both negative and very large integers.
    table = inputs if isinstance(inputs, np.ndarray) else np.array(inputs, dtype=object)
    if table.ndim == 1 and any(isinstance(row, Sized) for row in table):
        raise Error("the rows of inputs differ in length")
    if table.ndim != 2:
        raise Error(f"inputs must be a table, such as [[3, 4]], but has {table.ndim} dimensions")
    if table.shape[1] > most_columns:
        raise Error(f"each input has {table.shape[1]} values, but the tape holds {most_columns}")
    if table.dtype == object and all(isinstance(value, int | np.integer) for value in table.flat):
        table = np.array([int(value) for value in table.flat], dtype=object).reshape(table.shape)
    elif table.dtype.kind not in "iub":
        raise Error("inputs must be integers")

    least, mask = -(2 ** (bits - 1)), 2**bits - 1
    if table.size and not least <= int(table.min()) <= int(table.max()) <= mask:
        worst = table.argmax() if int(table.max()) > mask else table.argmin()
        row, column = divmod(int(worst), table.shape[1])
        raise Error(
            f"inputs[{row}, {column}] is {table[row, column]}, which does not fit in {bits} bits"
        )
    words = (table & mask if table.dtype == object else table).astype(np.uint64, order="C")
    words &= np.uint64(mask)
    return words
