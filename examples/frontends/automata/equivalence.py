#!/usr/bin/env python3
"""Decides whether two deterministic finite automata accept the same words.

If they do, it writes a certificate whose theorem `equivalent` says so, for munu-verify to check.
If not, it gives a shortest word on which they differ, and exits with status 1.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from certificate import Branch, Certificate, Id

Pair = tuple[str, str]


@dataclass(frozen=True)
class Automaton:
    start: str
    accepting: frozenset[str]
    # By state, then by letter.
    transitions: dict[str, dict[str, str]]

    @property
    def alphabet(self) -> list[str]:
        return sorted(self.transitions[self.start])


def load(path: Path) -> Automaton:
    """Raises ValueError, with the cause, for anything but a complete deterministic automaton."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from error
    match document:
        case {"start": str(start), "accepting": list(accepting), "transitions": dict(transitions)}:
            pass
        case _:
            raise ValueError(f'{path}: expected an object with a "start" state, "accepting" states and "transitions"')
    mentioned = [start, *accepting]
    for state, row in transitions.items():
        if not isinstance(row, dict) or row.keys() != next(iter(transitions.values())).keys():
            raise ValueError(f"{path}: state {state!a} must have one transition for each letter")
        mentioned += row.values()
    for state in mentioned:
        if not isinstance(state, str) or state not in transitions:
            raise ValueError(f"{path}: {state!a} is not a state")
    return Automaton(start, frozenset(accepting), transitions)


def explore(left: Automaton, right: Automaton) -> dict[Pair, tuple[Pair, str] | None]:
    """The pairs of states that some word reaches, breadth first, each with the pair and the letter before it."""
    reached: dict[Pair, tuple[Pair, str] | None] = {(left.start, right.start): None}
    queue = deque(reached)
    while queue:
        pair = queue.popleft()
        for letter in left.alphabet:
            after = (left.transitions[pair[0]][letter], right.transitions[pair[1]][letter])
            if after not in reached:
                reached[after] = (pair, letter)
                queue.append(after)
    return reached


def difference(left: Automaton, right: Automaton) -> list[str] | None:
    """A shortest word that just one of the two accepts."""
    reached = explore(left, right)
    for pair in reached:
        if (pair[0] in left.accepting) != (pair[1] in right.accepting):
            word = []
            while step := reached[pair]:
                pair, letter = step
                word.append(letter)
            return word[::-1]
    return None


class Proof:
    """A language is an element of a `nu`, and the reachable pairs of states are a bisimulation.

    A comment `[x, y]` lists the variables in scope, so that `y` has the index 0.
    """

    def __init__(self, out: Certificate, alphabet: list[str]) -> None:
        self.out = out
        self.steps = {letter: f"on_{letter}" for letter in alphabet}
        self.bool = out.define("Bool", out.universe(), out.mu([], [("false", [], []), ("true", [], [])]))
        # [X, b]
        refl = ("refl", [("b", self.bool)], [out.variable(0), out.variable(0)])
        self.equal = out.define("Equal", self.relation(self.bool), out.mu([("a", self.bool), ("b", self.bool)], [refl]))
        # [X]
        steps = [(step, [], [], out.variable(0)) for step in self.steps.values()]
        self.language = out.define("Language", out.universe(), out.nu([], [("accepts", [], [], self.bool), *steps]))
        self.both = [("l", self.language), ("r", self.language)]
        # [X, l, r]
        at = [out.variable(1), out.variable(0)]
        destructors = [("agree", self.both, at, self.observed(self.equal, "accepts"))]
        destructors += [(step, self.both, at, self.observed(out.variable(2), step)) for step in self.steps.values()]
        self.bisimilar = out.define("Bisimilar", self.relation(self.language), out.nu(self.both, destructors))

    def relation(self, domain: Id) -> Id:
        return self.out.arrow(domain, self.out.arrow(domain, self.out.universe()))

    def observed(self, relation: Id, label: str) -> Id:
        """`relation l.label r.label`, under [l, r]."""
        return self.out.apply(relation, *(self.out.observe(self.out.variable(index), label) for index in (1, 0)))

    def truth(self, value: bool) -> Id:
        return self.out.construct("true" if value else "false")

    def automaton(self, name: str, automaton: Automaton) -> dict[str, Id]:
        """Declares the automaton, and gives the language of each state."""
        out, rows = self.out, automaton.transitions
        states = out.define(f"{name}.State", out.universe(), out.mu([], [(state, [], []) for state in rows]))
        # [state, seed]
        seed = out.variable(0)
        accepts = out.rec(seed, ([], self.bool), [(it, [], self.truth(it in automaton.accepting)) for it in rows])
        branches: list[Branch] = [("accepts", ["seed"], accepts)]
        for letter, step in self.steps.items():
            moves: list[Branch] = [(state, [], out.construct(row[letter])) for state, row in rows.items()]
            branches.append((step, ["seed"], out.rec(seed, ([], states), moves)))
        unfold = out.function("state", out.corec(out.variable(0), ([], states), branches))
        language = out.define(name, out.arrow(states, self.language), unfold)
        return {state: out.apply(language, out.construct(state)) for state in rows}

    def prove(self, left: Automaton, right: Automaton) -> None:
        out = self.out
        lefts, rights = self.automaton("left", left), self.automaton("right", right)
        labels = {pair: f"pair{number}" for number, pair in enumerate(explore(left, right))}
        pairs = out.mu(self.both, [(label, [], [lefts[p], rights[q]]) for (p, q), label in labels.items()])
        related = out.define("Related", self.relation(self.language), pairs)

        def by_cases(destructor: str, goal: Id, proofs: list[Id]) -> Branch:
            cases: list[Branch] = [(label, [], proof) for label, proof in zip(labels.values(), proofs)]
            return (destructor, ["l", "r", "pair"], out.rec(out.variable(0), (["l", "r"], goal), cases))

        same = [out.construct("refl", self.truth(p in left.accepting)) for p, _ in labels]
        branches = [by_cases("agree", self.observed(self.equal, "accepts"), same)]
        for letter, step in self.steps.items():
            after = [labels[left.transitions[p][letter], right.transitions[q][letter]] for p, q in labels]
            branches.append(by_cases(step, self.observed(related, step), [out.construct(label) for label in after]))
        carrier = (["l", "r"], out.apply(related, out.variable(1), out.variable(0)))
        proof = out.corec(out.construct(labels[left.start, right.start]), carrier, branches)
        out.theorem("equivalent", out.apply(self.bisimilar, lefts[left.start], rights[right.start]), proof)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("left", type=Path)
    parser.add_argument("right", type=Path)
    parser.add_argument("--forge", action="store_true", help="write the proof even if it is wrong, to see it refused")
    arguments = parser.parse_args()
    try:
        left, right = load(arguments.left), load(arguments.right)
    except ValueError as error:
        parser.error(str(error))
    if left.alphabet != right.alphabet:
        parser.error(f"the alphabets differ: {left.alphabet!a} and {right.alphabet!a}")
    word = difference(left, right)
    if word is not None and not arguments.forge:
        print(f"not equivalent: just one accepts {json.dumps(word)}", file=sys.stderr)
        return 1
    certificate = Certificate(sys.stdout)
    Proof(certificate, left.alphabet).prove(left, right)
    certificate.close()
    return 0


if __name__ == "__main__":
    sys.exit(main())
