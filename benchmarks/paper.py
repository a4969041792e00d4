"""The speed of the paper's method, as whole processes with their full check.

    python -m benchmarks.paper [--quick] [--cpu]

Each target is a ratio of figures from this one run. The exit status is 1 if any is missed. `--quick` uses
small models, to which only the target on the paper's rows applies. `--cpu` compares processor time in place
of wall-clock time, for a machine that has other work.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import (
    PROBLEMS,
    Measurement,
    hardware,
    measure,
    print_heading,
    print_row,
    python,
    switchcert,
)

ROWS = ((-3, 5), (-3, 10), (-3, 15), (-3, 20), (2, 6), (2, 7), (2, 8))

#: A target in words, and whether it is met.
Target = tuple[str, bool]


@dataclass(frozen=True)
class Bench:
    folder: Path
    quick: bool
    cpu: bool

    def time(self, run: Measurement) -> float:
        return run.cpu_seconds if self.cpu else run.seconds

    def certificate(self, n: int) -> Path:
        return self.folder / f"oscillator-{n}.json"

    def synthesize(self, n: int, *, k: int = -3, repeats: int = 1) -> Measurement:
        settings = ("--set", f"k={k}", "--set", f"T=pi/{n}")
        options = ("--method", "paper", "-n", n, "-o", self.certificate(n), "--json")
        return measure(
            switchcert("synth", PROBLEMS / "oscillator.toml", *settings, *options), repeats=repeats
        )


def small_problems(bench: Bench) -> list[Target]:
    repeats = 1 if bench.quick else 5
    bench.synthesize(5)  # Let Python compile the package's source, as any earlier use would have.
    imports = bench.time(measure(python("-c", "import sympy, z3"), repeats=max(repeats, 3)))
    print_heading(
        f"The paper's rows; importing sympy and Z3 takes {imports:.2f} s", "k", "n", "seconds", "ratio"
    )
    ratios = []
    for k, n in ROWS:
        seconds = bench.time(bench.synthesize(n, k=k, repeats=repeats))
        ratios.append(seconds / imports)
        print_row(k, n, f"{seconds:.2f}", f"{ratios[-1]:.1f}")
    return [(f"the slowest row takes {max(ratios):.1f} times the imports (at most 3)", max(ratios) <= 3)]


def against_baseline(bench: Bench) -> list[Target]:
    n = 30 if bench.quick else 200
    ours = bench.synthesize(n, repeats=1 if bench.quick else 3)
    theirs = measure(python("-m", "benchmarks.baseline", n))
    print_heading(f"Against the float script, n = {n}", "", "N", "gamma", "R", "seconds", "MB")
    for name, run in (("switchcert, with its check", ours), ("float script", theirs)):
        figures = run.fields["model_states"], f"{run.fields['gamma']:.6f}", f"{run.fields['rate']:.7f}"
        print_row(name, *figures, f"{bench.time(run):.2f}", round(run.peak_bytes / 1e6))
    same_size = ours.fields["model_states"] == theirs.fields["model_states"]
    same_rate = abs(ours.fields["rate"] - theirs.fields["rate"]) <= 2e-7
    targets = [("N is the float script's, and R is within 2e-7 of it", same_size and same_rate)]
    if not bench.quick:
        speedup = bench.time(theirs) / bench.time(ours)
        targets.append((f"n = {n} is {speedup:.1f} times as fast as the script (at least 10)", speedup >= 10))
    return targets


def scaling(bench: Bench) -> list[Target]:
    columns = (
        "n",
        "N",
        "seconds",
        "µs a state",
        "MB",
        "bytes a state",
        "file, MB",
        "check, s",
        "check, s a MB",
    )
    print_heading("Growth with n", *columns)
    costs = []
    for n in (25, 50, 100) if bench.quick else (100, 200, 400, 700, 1000):
        run = bench.synthesize(n)
        check = bench.time(measure(switchcert("check", bench.certificate(n))))
        states, megabytes = run.fields["model_states"], bench.certificate(n).stat().st_size / 1e6
        costs.append((bench.time(run) / states, run.peak_bytes / states, check / megabytes))
        print_row(
            *(n, f"{states:,}", f"{bench.time(run):.1f}", round(costs[-1][0] * 1e6)),
            *(round(run.peak_bytes / 1e6), f"{costs[-1][1]:,.0f}"),
            *(f"{megabytes:.2f}", f"{check:.1f}", f"{costs[-1][2]:.2f}"),
        )
    if bench.quick:
        return []
    # Start-up flatters the comparison with the smallest model, so the largest is set against the cheapest.
    targets = [(f"n = {n} peaks at {run.peak_bytes / 1e9:.2f} GB (under 4)", run.peak_bytes < 4e9)]
    for name, column in zip(
        ("time a state", "memory a state", "check time a MB"), zip(*costs, strict=True), strict=True
    ):
        ratio = column[-1] / min(column[:-1])
        targets.append(
            (f"{name} at n = {n} is {ratio:.2f} times the least before (at most 1.5)", ratio <= 1.5)
        )
    return targets


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true", help="use small models")
    parser.add_argument("--cpu", action="store_true", help="compare processor time")
    arguments = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.quick, arguments.cpu)
        targets = [*small_problems(bench), *against_baseline(bench), *scaling(bench)]
    print()
    for words, met in targets:
        print(f"- {'met' if met else 'MISSED'}: {words}")
    return 0 if all(met for _, met in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
