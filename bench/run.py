#!/usr/bin/env python3
"""Measures lavm. Name the benchmarks to run, or none to list them."""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import ROOT, compare, has_gpu, median_run, report, run, sample, write_random_rows

PROGRAMS = ROOT / "bench" / "programs"
BENCHMARKS: dict[str, Callable[[Path], None]] = {}


def benchmark(function: Callable[[Path], None]) -> Callable[[Path], None]:
    BENCHMARKS[function.__name__] = function
    return function


@benchmark
def batch(scratch: Path) -> None:
    """lavm-run on a million programs, its start-up, and lavm-opt's rate."""
    compare("a million programs", [sample(scratch / "million.bin", 1_000_000)])
    start = median_run("lavm-run", ROOT / "examples" / "factorial.arr", "--input=5", repeats=21)
    report("start-up", f"{start.seconds * 1000:.1f} ms")
    count = 50_000
    source = sample(scratch / "source.arr", count)
    compiled = median_run("lavm-opt", "--lower-to-rasp", source, "--emit=image", "-o", scratch / "out.bin")
    report("lavm-opt", f"{count / compiled.seconds:.0f} programs/s, {compiled.mebibytes:.0f} MiB")


@benchmark
def census(scratch: Path) -> None:
    """The 8-million census, against the baseline's time to run a sample of it."""
    count = 8_000_000
    command = ["census", "--length=100", f"--count={count}", "--device=cpu", "--format=json"]
    for inputs, size in (("zero", 200_000), ("random", 30_000)):
        workload: list[object] = [sample(scratch / "sample.bin", size)]
        if inputs == "random":
            workload += ["--zip", "--inputs", write_random_rows(scratch / "rows.csv", size, 9)]
        baseline = run("lavm-baseline", *workload).json()["seconds"] * count / size
        ours = median_run("lavm-search", *command, "--inputs", inputs)
        report(
            f"census, {inputs} inputs",
            f"{baseline / ours.seconds:6.1f}x  ({ours.seconds:.2f} s and {ours.mebibytes:.0f} MiB; "
            f"baseline {baseline:.0f} s, scaled from {size} programs)",
        )
        decided = median_run("lavm-search", *command, "--inputs", inputs, "--decide")
        report(
            "  with --decide",
            f"{decided.seconds / ours.seconds:6.2f} times as long, {decided.json()['unknown']} unknown",
        )


def keep_endless(scratch: Path, count: int) -> Path:
    """Returns those of `count` sampled programs that run out of budget."""
    source = sample(scratch / "all.arr", count)
    rows = run("lavm-run", source, "--format=jsonl").output.splitlines()
    pairs = zip(source.read_text().splitlines(), rows, strict=True)
    endless = scratch / "endless.arr"
    endless.write_text("\n".join(text for text, row in pairs if json.loads(row)["status"] == "timeout"))
    return endless


@benchmark
def tiers(scratch: Path) -> None:
    """Raw speed with --no-skip: interleaved, native and in lockstep."""
    compare("mixed non-halting programs", [keep_endless(scratch, 200_000)], "--no-skip")
    compare("one long non-linear run", [PROGRAMS / "squares.arr", "--max-steps=4e9"], "--no-skip")
    rows = write_random_rows(scratch / "rows.csv", 100_000, 2, 1_000, 3_000)
    compare("one program, many inputs", [PROGRAMS / "divergent.arr", "--inputs", rows], "--no-skip")


@benchmark
def figure1a(scratch: Path) -> None:
    """The paper's Figure 1a: seconds for 1 to 8 million machines, as CSV."""
    series = {"cpu fast": ["--device=cpu"], "cpu fast --no-skip": ["--device=cpu", "--no-skip"]}
    series["cpu reference"] = ["--device=cpu", "--engine=reference"]
    if has_gpu():
        series |= {"cuda fast": ["--device=cuda"], "cuda fast --no-skip": ["--device=cuda", "--no-skip"]}
    print("series,machines,seconds,machines_timed")
    for name, flags in series.items():
        def time_census(count: int, flags: list[str] = flags) -> float:
            return run("lavm-search", "census", "--length=100", f"--count={count}", *flags).seconds

        # A slow series is timed on a fraction and scaled, which the last column shows.
        probe = time_census(20_000)
        divisor = 1 if probe < 0.05 or name.startswith("cuda") else int(probe * 100) + 1
        for machines in range(1_000_000, 8_000_001, 1_000_000):
            timed = machines // divisor
            print(f"{name},{machines},{time_census(timed) * machines / timed:.2f},{timed}", flush=True)


@benchmark
def gpu(scratch: Path) -> None:
    """The GPU's schedules, against a plain kernel with a thread for each machine."""
    if not has_gpu():
        raise SystemExit(run("lavm-run", "--list-devices").output + "This benchmark needs a GPU.")
    command = [sample(scratch / "all.bin", 8_000_000), "--device=cuda", "--format=summary"]
    plain = run("lavm-run", *command, "--schedule=thread-per-machine", "--no-skip")
    report("thread-per-machine --no-skip", f"{plain.seconds:.2f} s")
    for schedule in ("striped", "refill"):
        for skipping in (["--no-skip"], []):
            ours = median_run("lavm-run", *command, "--schedule", schedule, *skipping)
            if ours.json() != plain.json():
                raise SystemExit(f"{schedule} and the plain kernel give different totals")
            report(" ".join([schedule, *skipping]), f"{plain.seconds / ours.seconds:6.1f}x  ({ours.seconds:.2f} s)")


def main() -> None:
    listing = "\n".join(f"  {name:<10} {function.__doc__}" for name, function in BENCHMARKS.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="benchmark")
    names = parser.parse_args().names
    if not names:
        parser.print_help()
    for name in names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark '{name}'")
        with tempfile.TemporaryDirectory() as scratch:
            BENCHMARKS[name](Path(scratch))


if __name__ == "__main__":
    main()
