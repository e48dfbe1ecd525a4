#!/usr/bin/env python3
"""Runs the workloads in munu, Coq and Agda, and prints a Markdown table of median time and peak memory.

`coq-vm` checks each claim with Coq's bytecode machine, and `coq` with its default conversion.
Coq and Agda get all the stack that the system allows; munu gets the usual.
"""

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import options
from measure import WORKLOADS, Cost, Failure, Job, in_turn, library, print_heading, print_row

EVALUATIONS = ["unary", "church", "tree", "sort", "stream"]
COQ = ["coqc", "-q", "-noglob"]


@dataclass(frozen=True)
class System:
    language: str
    command: list[str]
    claim: str = ""
    """Ends a workload that only defines `lhs` and `rhs`."""


PEERS = {
    "coq-vm": System("v", COQ, "Goal lhs = rhs. vm_cast_no_check (eq_refl rhs). Qed.\n"),
    "coq": System("v", COQ, "Goal lhs = rhs. exact_no_check (eq_refl rhs). Qed.\n"),
    "agda": System("agda", ["agda", "--no-libraries", "-v0"]),
}


def prepare(name: str, system: System, workload: str, folder: Path, copies: int) -> Job:
    file = folder / name.replace("-", "_") / f"{workload}.{system.language}"
    file.parent.mkdir()
    if workload == "library":
        text = library(system.language, copies)
    else:
        text = (WORKLOADS / file.name).read_text(encoding="utf-8") + system.claim
    file.write_text(text, encoding="utf-8")
    include = ["-i", str(file.parent)] if system.language == "agda" else []
    return Job([*system.command, *include, str(file)], unlimited_stack=name in PEERS)


def ratios(own: Cost | Failure, peer: Cost | Failure) -> tuple[float, float] | None:
    if isinstance(own, Failure) or isinstance(peer, Failure):
        return None
    return own.seconds / peer.seconds, own.megabytes / peer.megabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default="coq-vm", help=f"any of {','.join(PEERS)}, or none (default: coq-vm)")
    parser.add_argument("--copies", type=options.positive, default=400, help="the size of `library` (default: 400)")
    arguments = options.parse(parser, [*EVALUATIONS, "library"])
    peers = [name for name in arguments.peers.split(",") if name not in ("", "none")]
    if unknown := [name for name in peers if name not in PEERS]:
        parser.error(f"unknown peer: {', '.join(unknown)}")
    systems = {"munu": System("munu", [arguments.munu, "check"])} | {name: PEERS[name] for name in peers}

    print_heading("Workload", *systems, *([f"Time / {peers[0]}", f"Memory / {peers[0]}"] if peers else []))
    times: list[float] = []
    has_failed = False
    for workload in arguments.names:
        with tempfile.TemporaryDirectory() as folder:
            jobs = [prepare(name, it, workload, Path(folder), arguments.copies) for name, it in systems.items()]
            results = in_turn(jobs, Path(folder), arguments.runs, arguments.patience)
        has_failed |= isinstance(results[0], Failure)
        relative = ratios(results[0], results[1]) if peers else None
        if relative and workload in EVALUATIONS:
            times.append(relative[0])
        cells = [f"{ratio:.2f}" for ratio in relative] if relative else ["", ""] if peers else []
        print_row(workload, *results, *cells)
    if len(times) == len(EVALUATIONS):
        print(f"\nGeometric mean of time / {peers[0]}, without `library`: {statistics.geometric_mean(times):.2f}")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
