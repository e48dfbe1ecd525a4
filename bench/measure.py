"""Times whole processes. It needs Linux or another Unix."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

WORKLOADS = Path(__file__).resolve().parent / "workloads"
RELEASE_BINARY = WORKLOADS.parent.parent / "target" / "release" / "munu"
# The unit of `ru_maxrss`.
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Job:
    command: list[str]
    status: int = 0
    """The exit status of a good run."""
    unlimited_stack: bool = False


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """Peak resident memory. It is never below this script's own, from which the process is forked."""

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


@dataclass(frozen=True)
class Failure:
    cause: str

    def __str__(self) -> str:
        return self.cause


def run(job: Job, folder: Path, patience: int) -> Cost | Failure:
    """Runs a job once, for `patience` seconds of processor time at most."""

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (patience, patience))
        if job.unlimited_stack:
            _, most = resource.getrlimit(resource.RLIMIT_STACK)
            resource.setrlimit(resource.RLIMIT_STACK, (most, most))

    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(
                job.command, cwd=folder, preexec_fn=restrict, stdout=subprocess.DEVNULL, stderr=errors
            )
        except OSError as error:
            return Failure(f"cannot start {job.command[0]}: {error.strerror}")
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode == job.status:
            return Cost(seconds, usage.ru_maxrss * BYTES_PER_UNIT / 2**20)
        if usage.ru_utime + usage.ru_stime > patience * 0.95:
            return Failure(f"no result in {patience} s")
        errors.seek(0)
        return Failure(f"status {child.returncode}: {errors.readline(120).decode(errors='replace').strip()}")


def in_turn(jobs: list[Job], folder: Path, runs: int, patience: int) -> list[Cost | Failure]:
    """The median cost of each job. They take turns, so that a busy spell slows them alike."""
    costs: list[list[Cost]] = [[] for _ in jobs]
    failures: dict[int, Failure] = {}
    for _ in range(runs):
        for index, job in enumerate(jobs):
            if index in failures:
                continue
            # Agda would reuse the interface file of the run before.
            for interface in folder.rglob("*.agdai"):
                interface.unlink()
            result = run(job, folder, patience)
            if isinstance(result, Failure):
                failures[index] = result
            else:
                costs[index].append(result)
    return [failures.get(index) or median(own) for index, own in enumerate(costs)]


def median(costs: list[Cost]) -> Cost:
    return Cost(statistics.median(it.seconds for it in costs), statistics.median(it.megabytes for it in costs))


def library(language: str, copies: int) -> str:
    """Renamed copies of one small development."""
    head, body = ((WORKLOADS / f"library.{language}.{part}").read_text(encoding="utf-8") for part in ("head", "in"))
    return head + "".join(body.replace("@", str(copy)) for copy in range(copies))


def print_heading(*cells: object) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |", flush=True)
