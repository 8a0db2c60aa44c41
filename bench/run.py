#!/usr/bin/env python3
"""Measures lavm. Name the benchmarks to run, or none to list them."""

import argparse
import json
import statistics
import tempfile
import timeit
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
    compiled = median_run(
        "lavm-opt", "--lower-to-rasp", source, "--emit=image", "-o", scratch / "out.bin"
    )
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
            f"{decided.seconds / ours.seconds:6.2f} times as long, "
            f"{decided.json()['unknown']} unknown",
        )


def keep_endless(scratch: Path, count: int) -> Path:
    """Returns those of `count` sampled programs that run out of budget."""
    source = sample(scratch / "all.arr", count)
    rows = run("lavm-run", source, "--format=jsonl").output.splitlines()
    pairs = zip(source.read_text().splitlines(), rows, strict=True)
    endless = scratch / "endless.arr"
    endless.write_text(
        "\n".join(text for text, row in pairs if json.loads(row)["status"] == "timeout")
    )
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
        series |= {
            "cuda fast": ["--device=cuda"],
            "cuda fast --no-skip": ["--device=cuda", "--no-skip"],
        }
    print("series,machines,seconds,machines_timed")
    for name, flags in series.items():

        def time_census(count: int, flags: list[str] = flags) -> float:
            return run("lavm-search", "census", "--length=100", f"--count={count}", *flags).seconds

        # A slow series is timed on a fraction and scaled, which the last column shows.
        probe = time_census(20_000)
        divisor = 1 if probe < 0.05 or name.startswith("cuda") else int(probe * 100) + 1
        for machines in range(1_000_000, 8_000_001, 1_000_000):
            timed = machines // divisor
            print(
                f"{name},{machines},{time_census(timed) * machines / timed:.2f},{timed}", flush=True
            )


@benchmark
def engines(scratch: Path) -> None:
    """Steps a second of each engine, with nothing skipped."""
    endless = keep_endless(scratch, 4200)
    for engine, budget in (("fast", 10**7), ("reference", 10**6), ("bitslice", 10**4)):
        flags = ["--engine", engine, "--no-skip", "--threads=1", f"--max-steps={budget}"]
        ours = run("lavm-run", endless, "--device=cpu", "--format=summary", *flags)
        report(engine, f"{ours.json()['steps'] / ours.seconds / 1e6:.1f} M steps/s on one core")


@benchmark
def searches(scratch: Path) -> None:
    """The time that synth, equiv and matmul take on known problems."""

    def write(name: str, text: str) -> Path:
        (scratch / name).write_text(text)
        return scratch / name

    def time_search(name: str, *arguments: object) -> None:
        ours = run("lavm-search", *arguments)
        lines = [
            ours.output.splitlines()[0],
            *(line for line in ours.output.splitlines() if "NOT" in line),
        ]
        report(name, f"{ours.seconds:6.2f} s  {' '.join(lines)} {ours.messages.strip()}")

    header, examples = "fun f(ipt: W^1) -> W^1", ROOT / "examples"
    for power in (15, 31, 47):
        body = "opt[0] = ipt[0];" + "opt[0] = opt[0] * ipt[0];" * (power - 1)
        time_search(f"x^{power}", "synth", "--like", write("power.arr", f"{header} {{ {body} }}"))
    time_search("Horner's rule", "synth", "--like", examples / "polynomial.arr")
    branch = "".join(f"{n},{n * n or 7}\n" for n in range(10))
    time_search("a branch", "synth", "--examples", write("branch.csv", branch))
    time_search("triangular numbers", "synth", "--examples", examples / "triangular.csv")
    powers = "".join(f"{n},{2**n}\n" for n in range(10))
    time_search("2^n", "synth", "--examples", write("powers.csv", powers))
    time_search("Strassen", "equiv", examples / "matmul2x2.arr", examples / "strassen.arr")
    needle = f"{header} {{ scr[0] = ipt[0] - 123456789; ife scr[0] {{}} {{ opt[0] = 1 }} }}"
    time_search("one input in 2^32", "equiv", write("a.arr", header + "{}"), write("b.arr", needle))
    time_search("Karatsuba", "matmul", "--polynomial=2x2", "--rank=3")
    for shape, rank in (("2x2x2", 7), ("2x2x3", 11), ("2x3x3", 15), ("3x3x3", 23)):
        time_search(shape, "matmul", "--shape", shape, "--rank", rank)
    time_search("3x3x3, for 5 s", "matmul", "--shape=3x3x3", "--seconds=5")


@benchmark
def scaling(scratch: Path) -> None:
    """Time and memory at ten times the source size, the programs and the input rows."""

    def write_long_function(statements: int) -> list[object]:
        path = scratch / "long.arr"
        path.write_text("fun f(ipt: W^1) -> W^1 {\n" + "opt[0] = opt[0] + 3;\n" * statements + "}")
        return [path]

    def write_rows(rows: int) -> list[object]:
        table = write_random_rows(scratch / "rows.csv", rows, 8)
        return [ROOT / "examples" / "strassen.arr", "--inputs", table]

    cases: list[tuple[str, str, int, Callable[[int], list[object]]]] = [
        ("lavm-run", "statements", 100_000, write_long_function),
        ("lavm-opt", "statements", 20_000, lambda n: [*write_long_function(n), "--emit=image"]),
        ("lavm-run", "programs as text", 100_000, lambda n: [sample(scratch / "many.arr", n)]),
        ("lavm-run", "programs in an image", 10**6, lambda n: [sample(scratch / "many.bin", n)]),
        ("lavm-run", "input rows", 100_000, write_rows),
    ]
    for tool, unit, size, prepare in cases:
        small, large = (run(tool, *prepare(n), "-o", "/dev/null") for n in (size, 10 * size))
        report(
            f"{tool}, {size} {unit}",
            f"{small.seconds:.2f} s and {small.mebibytes:.0f} MiB; "
            f"ten times that: {large.seconds:.2f} s and {large.mebibytes:.0f} MiB",
        )


@benchmark
def python(scratch: Path) -> None:
    """The installed Python module against lavm-run, on a million programs."""
    import lavm

    image = sample(scratch / "million.bin", 1_000_000)
    # The two take turns, so that a drift in the machine's speed reaches both.
    ratios = [
        timeit.timeit(lambda: lavm.run(lavm.load(image), device="cpu"), number=1)
        / run("lavm-run", image, "--device=cpu", "--format=summary").seconds
        for _ in range(21)
    ]
    report("load and run from Python", f"{statistics.median(ratios):.2f} times as long")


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
            report(
                " ".join([schedule, *skipping]),
                f"{plain.seconds / ours.seconds:6.1f}x  ({ours.seconds:.2f} s)",
            )


def main() -> None:
    listing = "\n".join(f"  {name:<10} {function.__doc__}" for name, function in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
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
