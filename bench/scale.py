#!/usr/bin/env python3
"""Runs each case at a size and at ten times that size, and prints a Markdown table of the costs and their ratios.

`cores` compares `munu verify` on one core and on all, and `start` times `import Std` with one `#eval`.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import options
import programs
from measure import Cost, Failure, Job, in_turn, library, print_heading, print_row, run


@dataclass(frozen=True)
class Case:
    program: Callable[[int], str]
    size: int
    command: str = "check"
    status: int = 0


LIBRARY = partial(library, "munu")
CASES = {
    "library": Case(LIBRARY, 400),
    "export": Case(LIBRARY, 400, "export"),
    "verify": Case(LIBRARY, 400, "verify"),
    "constructors": Case(programs.constructors, 1000),
    "list": Case(programs.list_literal, 10_000),
    "vector": Case(programs.vector_literal, 1000),
    "vector-calls": Case(programs.vector_calls, 1000),
    "lets": Case(programs.lets, 1000),
    "binders": Case(programs.binders, 1000),
    "identities": Case(programs.identities, 40),
    "paired-lets": Case(programs.paired_lets, 30),
    "mismatch": Case(programs.mismatch, 100, status=1),
}


@dataclass(frozen=True)
class Bench:
    munu: str
    folder: Path
    runs: int
    patience: int

    def job(self, name: str, case: Case, size: int) -> Job:
        source = self.folder / f"{name}-{size}.munu"
        certificate = str(source.with_suffix(".cert"))
        source.write_text(case.program(size), encoding="utf-8")
        export = Job([self.munu, "export", str(source), "-o", certificate])
        if case.command == "verify":
            if isinstance(failure := run(export, self.folder, self.patience), Failure):
                print(f"cannot export {source.name}: {failure}", file=sys.stderr)
            return Job([self.munu, "verify", certificate])
        return export if case.command == "export" else Job([self.munu, "check", str(source)], case.status)

    def row(self, name: str, labels: str, jobs: list[Job]) -> bool:
        """Prints the costs of one job, or of two with their ratios, and says whether all ran well."""
        results = in_turn(jobs, self.folder, self.runs, self.patience)
        costs = [result for result in results if isinstance(result, Cost)]
        ratios = ["", ""]
        if len(costs) == 2:
            first, second = costs
            ratios = [f"{second.seconds / first.seconds:.2f}", f"{second.megabytes / first.megabytes:.2f}"]
        print_row(name, labels, *[*results, ""][:2], *ratios)
        return len(costs) == len(results)

    def measure(self, name: str, shrink: int) -> bool:
        if name == "start":
            return self.row(name, "", [self.job(name, Case(lambda _: "import Std\n#eval 6 * 7\n", 1), 1)])
        case = CASES["verify" if name == "cores" else name]
        size = max(case.size // shrink, 1)
        if name == "cores":
            job = self.job(name, case, 10 * size)
            return self.row(name, f"1, {os.cpu_count()} cores", [Job([*job.command, "--jobs", "1"]), job])
        return self.row(name, f"{size}, {10 * size}", [self.job(name, case, it) for it in (size, 10 * size)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shrink", type=options.positive, default=1, help="divide the sizes by this")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the programs here, to profile them")
    arguments = options.parse(parser, [*CASES, "cores", "start"])
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments.munu, folder, arguments.runs, arguments.patience)
        print_heading("Case", "Sizes", "First", "Second", "Time ratio", "Memory ratio")
        return int(not all([bench.measure(name, arguments.shrink) for name in arguments.names]))


if __name__ == "__main__":
    sys.exit(main())
