#!/usr/bin/env python3
"""Edits a long file through `munu lsp`, and prints Markdown tables of the latency and of the server's memory.

An edit's latency runs from sending it to receiving the diagnostics of that version. Edits follow each other with no
pause. It needs Linux.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import RELEASE_BINARY, library, print_heading, print_row
from options import positive

Message = dict[str, Any]
REQUESTS = 50


class Server:
    def __init__(self, munu: str) -> None:
        self.process = subprocess.Popen([munu, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, **message: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self, test: Callable[[Message], bool]) -> Message:
        assert self.process.stdout
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            message: Message = json.loads(self.process.stdout.read(int(header.split(b":")[1])))
            if test(message):
                return message
        sys.exit("the server has ended")

    def request(self, method: str, parameters: Message) -> Any:
        self.send(id=0, method=method, params=parameters)
        return self.receive(lambda message: "id" in message)["result"]

    def errors(self, method: str, parameters: Message) -> int:
        """Sends a version of the document, and counts its errors."""
        self.send(method=method, params=parameters)
        version = parameters["textDocument"]["version"]
        found = self.receive(lambda message: message["params"].get("version") == version)
        return sum(diagnostic["severity"] == 1 for diagnostic in found["params"]["diagnostics"])

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text(encoding="utf-8")
        return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def program(lines: int) -> str:
    """`import Std`, then as many copies of a small development as make so many lines."""
    copies = 1
    while (text := "import Std\n" + library("munu", copies)).count("\n") < lines:
        copies += 1
    return text + "def edited : Nat := succ zero"


def print_latency(name: str, seconds: list[float]) -> None:
    ordered = sorted(seconds)
    figures = [statistics.median(ordered), ordered[len(ordered) * 99 // 100], ordered[-1]]
    print_row(name, len(ordered), *(f"{figure * 1000:.1f} ms" for figure in figures))


def measure(server: Server, uri: str, text: str, edits: int) -> None:
    last = text.count("\n")
    server.request("initialize", {"capabilities": {}})
    if server.errors("textDocument/didOpen", {"textDocument": {"uri": uri, "version": 0, "text": text}}):
        sys.exit("the program has errors")
    latencies: list[float] = []
    memory: dict[int, float] = {}
    for version in range(1, edits + 1):
        # Each edit breaks or mends the last line, so an answer that skipped the check would show.
        is_broken = version % 2
        span = {"start": {"line": last, "character": 25}, "end": {"line": last, "character": 29}}
        change = {"range": span, "text": "Type" if is_broken else "zero"}
        parameters = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
        start = time.perf_counter()
        errors = server.errors("textDocument/didChange", parameters)
        latencies.append(time.perf_counter() - start)
        if errors != is_broken:
            sys.exit(f"edit {version} gave {errors} errors")
        if version in (edits // 10, edits // 2, edits):
            memory[version] = server.megabytes()
    print_heading(f"{last + 1} lines", "Count", "Median", "99th percentile", "Slowest")
    print_latency("edit", latencies)
    for method in ("hover", "completion"):
        latencies = []
        for _ in range(REQUESTS):
            place = {"textDocument": {"uri": uri}, "position": {"line": last, "character": 21}}
            start = time.perf_counter()
            if not server.request(f"textDocument/{method}", place):
                sys.exit(f"{method} found nothing")
            latencies.append(time.perf_counter() - start)
        print_latency(method, latencies)
    print()
    print_heading("After edit", *memory)
    print_row("Resident memory", *(f"{megabytes:.0f} MB" for megabytes in memory.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--munu", default=str(RELEASE_BINARY), help="default: the release build")
    parser.add_argument("--lines", type=positive, default=1000, help="the least lines in the file (default: 1000)")
    parser.add_argument("--edits", type=positive, default=1000, help="default: 1000")
    arguments = parser.parse_args()
    if not os.path.isfile(arguments.munu):
        parser.error(f"there is no {arguments.munu}; run `cargo build --release`, or give --munu")
    server = Server(os.path.abspath(arguments.munu))
    with server.process, tempfile.TemporaryDirectory() as folder:
        measure(server, (Path(folder) / "edited.munu").as_uri(), program(arguments.lines), arguments.edits)


if __name__ == "__main__":
    main()
