"""Programs of any size, each of which stresses one part of the checker."""

NAT = "data Nat where | zero : Nat | succ : Nat -> Nat\n"
LIST = "data List (A : Type) where | nil : List A | cons : A -> List A -> List A\n"
PAIR = "codata Pair (A B : Type) where | fst : Pair A B -> A | snd : Pair A B -> B\n"
VECTOR = """data Vec (A : Type) : Nat -> Type where
  | nil : Vec A 0
  | cons : {n : Nat} -> A -> Vec A n -> Vec A (succ n)
"""


def constructors(size: int) -> str:
    """An enumeration, and a function with a clause for each constructor."""
    entries = "".join(f"  | c{index} : Big\n" for index in range(size))
    clauses = "".join(f"  | c{index} => c{(index + 1) % size}\n" for index in range(size))
    return f"data Big where\n{entries}def next : Big -> Big\n{clauses}#assert next c{size - 1} == c0\n"


def digits(size: int) -> str:
    return "[" + ", ".join(str(index % 10) for index in range(size)) + "]"


def list_literal(size: int) -> str:
    return f"{NAT}{LIST}def long : List Nat := {digits(size)}\n#eval long\n"


def vector_literal(size: int) -> str:
    return f"{NAT}{VECTOR}def long : Vec Nat {size} := {digits(size)}\n"


def vector_calls(size: int) -> str:
    """As `vector_literal`, but every length is inferred from the inside."""
    return f"{NAT}{VECTOR}def long : Vec Nat _ := {'cons 1 (' * size}nil{')' * size}\n"


def lets(size: int) -> str:
    chain = "".join(f"  let x{index + 1} := succ x{index} in\n" for index in range(size))
    return f"{NAT}def deep (x0 : Nat) : Nat :=\n{chain}  x{size}\n#assert deep 0 == {size}\n"


def binders(size: int) -> str:
    arrows = "".join(f"(x{index} : Nat) -> " for index in range(size))
    functions = "".join(f"fun x{index} => " for index in range(size))
    return f"{NAT}def first : {arrows}Nat := {functions}x0\n#assert first 1{' 0' * (size - 1)} == 1\n"


def identities(size: int) -> str:
    """Unshared, the implicit argument of each `id` is twice that of the next."""
    return f"{NAT}def id {{A : Type}} (x : A) : A := x\ndef one : Nat := {'id ' * size}1\n#assert one == 1\n"


def paired_lets(size: int) -> str:
    """Unshared, each type and each value is twice the one before."""
    pair = "def pair {A B : Type} (a : A) (b : B) : Pair A B := (a, b)\n"
    chain = "".join(f"  let x{index + 1} := pair x{index} x{index} in\n" for index in range(size))
    return f"{NAT}{PAIR}{pair}def leaf (x0 : Nat) : Nat :=\n{chain}  x{size}{'.fst' * size}\n#assert leaf 1 == 1\n"


def mismatch(size: int) -> str:
    """Two types that differ only at the bottom. The program is rejected."""
    left, right = (f"{'List (' * size}{bottom}{')' * size}" for bottom in ("Nat", "Nat -> Nat"))
    return f"{NAT}{LIST}def wrong (x : {left}) : {right} := x\n"
