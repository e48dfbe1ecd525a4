"""Writes munu certificates, format version 1. Written from docs/certificates.md."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TextIO

Id = int
Telescope = Sequence[tuple[str, Id]]
# The names that are bound, and the term under them.
Family = tuple[Sequence[str], Id]
Branch = tuple[str, Sequence[str], Id]


class Certificate:
    """Each method for a term writes its record, unless an equal one is already written, and gives its id."""

    def __init__(self, output: TextIO) -> None:
        self._output = output
        self._ids: dict[str, Id] = {}
        self._declarations = 0
        self._write({"format": "munu-certificate", "version": 1})

    def variable(self, index: int) -> Id:
        return self._term("variable", index)

    def universe(self) -> Id:
        return self._term("universe", 0)

    def arrow(self, domain: Id, codomain: Id) -> Id:
        return self._term("arrow", {"name": "_", "domain": domain, "codomain": codomain})

    def function(self, name: str, body: Id) -> Id:
        return self._term("lambda", {"name": name, "body": body})

    def apply(self, function: Id, *arguments: Id) -> Id:
        return self._term("apply", {"function": function, "arguments": arguments})

    def mu(self, indices: Telescope, constructors: Sequence[tuple[str, Telescope, Sequence[Id]]]) -> Id:
        entries = [{"label": label, "fields": _bindings(fields), "indices": at} for label, fields, at in constructors]
        return self._term("mu", {"name": "X", "indices": _bindings(indices), "level": 0, "constructors": entries})

    def nu(self, indices: Telescope, destructors: Sequence[tuple[str, Telescope, Sequence[Id], Id]]) -> Id:
        entries = [
            {"label": label, "arguments": _bindings(arguments), "indices": at, "result": result}
            for label, arguments, at, result in destructors
        ]
        return self._term("nu", {"name": "X", "indices": _bindings(indices), "level": 0, "destructors": entries})

    def construct(self, label: str, *fields: Id) -> Id:
        return self._term("construct", {"label": label, "fields": fields})

    def observe(self, subject: Id, label: str) -> Id:
        return self._term("observe", {"subject": subject, "label": label, "arguments": []})

    def rec(self, subject: Id, motive: Family, branches: Sequence[Branch]) -> Id:
        return self._term("rec", {"subject": subject, "motive": _family(motive), "branches": _branches(branches)})

    def corec(self, seed: Id, carrier: Family, branches: Sequence[Branch]) -> Id:
        return self._term("corec", {"seed": seed, "carrier": _family(carrier), "branches": _branches(branches)})

    def define(self, name: str, statement: Id, value: Id) -> Id:
        """Gives the term that stands for the definition."""
        self._declare("definition", {"name": name, "type": statement, "value": value})
        return self._term("global", name)

    def theorem(self, name: str, statement: Id, proof: Id) -> None:
        self._declare("theorem", {"name": name, "type": statement, "proof": proof})

    def close(self) -> None:
        self._write({"end": {"terms": len(self._ids), "declarations": self._declarations}})

    def _term(self, kind: str, contents: object) -> Id:
        key = json.dumps([kind, contents])
        if key not in self._ids:
            self._ids[key] = len(self._ids)
            self._write({"id": self._ids[key], kind: contents})
        return self._ids[key]

    def _declare(self, kind: str, contents: object) -> None:
        self._declarations += 1
        self._write({kind: contents})

    def _write(self, record: object) -> None:
        print(json.dumps(record, separators=(",", ":")), file=self._output)


def _bindings(telescope: Telescope) -> list[object]:
    return [{"name": name, "type": domain} for name, domain in telescope]


def _family(family: Family) -> object:
    return {"names": family[0], "body": family[1]}


def _branches(branches: Sequence[Branch]) -> list[object]:
    return [{"label": label, "names": names, "body": body} for label, names, body in branches]
