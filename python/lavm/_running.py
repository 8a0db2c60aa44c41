"""Running programs, deciding them, and taking a census."""

import json
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import to_words, whole, whole_or_none
from ._errors import Error
from ._programs import Machine, Programs, to_request

Engine = Literal["fast", "reference", "bitslice"]


@dataclass(frozen=True)
class Results:
    """Indexed by [program, input], or with `zip` by [program]."""

    halted: NDArray[np.bool_]
    steps: NDArray[np.uint64]
    #: Has one more axis, as long as the output tape. Words that were not printed are zero.
    output: NDArray[np.uint64]
    output_length: NDArray[np.uint32]


@dataclass(frozen=True)
class Decision:
    #: `halted`, `diverges` or `unknown`.
    status: str
    reason: str
    #: The step count if it halts, and otherwise how far it was followed.
    steps: int
    output: list[int]


@dataclass(frozen=True)
class Census:
    programs: int
    halted: int
    too_large: int
    #: The halting programs, by their step count.
    histogram: dict[int, int]
    #: The 95% confidence interval of the halting probability.
    halting_interval: tuple[float, float]
    timeout: int = 0
    diverges: int = 0
    unknown: int = 0


def _to_options(
    max_steps: float, device: str, engine: Engine, skip: bool, threads: int | None
) -> _core.EngineOptions:
    return _core.engine_options(
        whole("max_steps", max_steps), device, engine, skip, whole("threads", threads or 0, 12)
    )


def _to_table(programs: Programs, inputs: ArrayLike | None, zip: bool) -> NDArray[np.uint64]:
    _, word_bits, _, input_words, _ = programs._set.machine()
    table = to_words(inputs, word_bits, input_words)
    if zip and len(table) != len(programs):
        raise Error(f"zip needs a row for each of {len(programs)} programs, but has {len(table)}")
    return table


def run(
    programs: Programs,
    inputs: ArrayLike | None = None,
    *,
    zip: bool = False,
    max_steps: float = 1_000_000,
    device: str = "auto",
    engine: Engine = "fast",
    skip: bool = True,
    threads: int | None = None,
) -> Results:
    """Runs every program on every row of `inputs`, or with `zip` program k on row k.

    Without `inputs` there is one row, of zeros.
    """
    table = _to_table(programs, inputs, zip)
    shape = (len(programs),) if zip else (len(programs), len(table))
    runs, width = int(np.prod(shape)), programs._set.machine()[4]
    halted, steps = np.zeros(runs, np.bool_), np.zeros(runs, np.uint64)
    output, lengths = np.zeros((runs, width), np.uint64), np.zeros(runs, np.uint32)
    options = _to_options(max_steps, device, engine, skip, threads)
    _core.run(programs._set, table, zip, options, halted, steps, output, lengths)
    return Results(
        halted.reshape(shape),
        steps.reshape(shape),
        output.reshape(*shape, width),
        lengths.reshape(shape),
    )


def decide(
    programs: Programs,
    inputs: ArrayLike | None = None,
    *,
    zip: bool = False,
    effort: float | None = None,
    threads: int | None = None,
) -> list[Decision]:
    """Decides halting with no budget. The list is ordered by program and then by input."""
    table = _to_table(programs, inputs, zip)
    rows = _core.decide(
        programs._set,
        table,
        zip,
        whole_or_none("effort", effort),
        whole("threads", threads or 0, 12),
    )
    return [
        Decision(status, reason, int(steps, 16), output) for status, reason, steps, output in rows
    ]


def census(
    length: int,
    count: float,
    *,
    seed: int = 0,
    brk: bool = False,
    inputs: Literal["zero", "random"] = "zero",
    decide: bool = False,
    effort: float | None = None,
    machine: Machine | str | None = None,
    max_steps: float = 1_000_000,
    device: str = "auto",
    engine: Engine = "fast",
    skip: bool = True,
    threads: int | None = None,
) -> Census:
    """What `lavm-search census` gives, in bounded memory."""
    if inputs not in ("zero", "random"):
        raise Error(f"inputs is {inputs!r}, but must be 'zero' or 'random'")
    selection = whole("length", length, 32), brk, whole("seed", seed), whole("count", count)
    options = _to_options(max_steps, device, engine, skip, threads)
    fields = json.loads(
        _core.census(
            *selection,
            inputs == "random",
            decide,
            whole_or_none("effort", effort),
            to_request(machine),
            options,
        )
    )
    fields.pop("reasons", None)
    fields["histogram"] = {int(steps): number for steps, number in fields["histogram"].items()}
    fields["halting_interval"] = tuple(fields["halting_interval"])
    return Census(**fields)


def list_devices() -> list[str]:
    """A line for the CPU and for each GPU, or for the reason that there is none."""
    return _core.list_devices()
