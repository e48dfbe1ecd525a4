"""The flags that the benchmarks share."""

import argparse
import os
from collections.abc import Collection

from measure import RELEASE_BINARY


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def parse(parser: argparse.ArgumentParser, names: Collection[str]) -> argparse.Namespace:
    """Adds the shared flags and parses. `names` of the result are those chosen, or else all."""
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--munu", type=os.path.abspath, default=str(RELEASE_BINARY), help="default: the release build")
    parser.add_argument("--runs", type=positive, default=3, help="runs to take the median of (default: 3)")
    parser.add_argument("--patience", type=positive, default=120, help="processor seconds for a run (default: 120)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in names]:
        parser.error(f"unknown name: {', '.join(unknown)}")
    if not os.path.isfile(arguments.munu):
        parser.error(f"there is no {arguments.munu}; run `cargo build --release`, or give --munu")
    arguments.names = arguments.names or list(names)
    return arguments
