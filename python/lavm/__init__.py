"""Compiles an array language to word-RASP machines, and runs millions of them.

Long calls release the GIL and stop at Ctrl-C.
"""

from ._core import version as __version__
from ._errors import Error, SourceError, SourceWarning
from ._programs import Machine, Programs, compile, count, load, sample, sample_sources
from ._running import Census, Decision, Results, census, decide, list_devices, run

__all__ = [
    "Census",
    "Decision",
    "Error",
    "Machine",
    "Programs",
    "Results",
    "SourceError",
    "SourceWarning",
    "__version__",
    "census",
    "compile",
    "count",
    "decide",
    "list_devices",
    "load",
    "run",
    "sample",
    "sample_sources",
]
