"""Homogeneous linear systems over N, Z and Z[h, k], beside 4ti2, PARI/GP and Macaulay2."""

import random
import re
from collections import defaultdict
from fractions import Fraction

from .sums import Term, read_terms, write_sum
from .systems import FOUR_TI_TWO, MACAULAY2, PARI
from .workload import (
    Contest,
    DisagreementError,
    Problem,
    Reply,
    Workload,
    require_same_each,
    require_same_elements,
    script,
)

# One polynomial in the homomorphisms for each unknown.
Vector = list[list[Term]]


def unknowns(count: int) -> list[str]:
    return [f"X{i}" for i in range(count)]


def generators(reply: Reply, names: list[str]) -> list[Vector]:
    """The solution space of a most general unifier: one vector for each variable of its range."""
    if len(reply["solutions"]) != 1:
        raise DisagreementError(f"line {reply['line']} has {len(reply['solutions'])} unifiers, not one")
    vectors: dict[str, Vector] = defaultdict(lambda: [[] for _ in names])
    for position, name in enumerate(names):
        # Read as a product, h(k^2(X)) is the word (h, k, k, X).
        image = reply["solutions"][0].get(name, name).replace("(", "*").replace(")", "")
        for word, coefficient in read_terms(image):
            vectors[word[-1]][position].append((word[:-1], coefficient))
    return list(vectors.values())


def integer_generators(reply: Reply, names: list[str]) -> list[tuple[int, ...]]:
    return [tuple(sum(int(n) for _, n in entry) for entry in vector) for vector in generators(reply, names)]


def homogeneous_query(rows: list[list[tuple[int, str]]]) -> str:
    return f"unify {', '.join(f'{write_sum(row)} = 0' for row in rows)}."


def acu_hilbert(rng: random.Random) -> Problem:
    # One coefficient from each band on each side keeps the basis at much the same size for every seed.
    sides = [[rng.randrange(low, low + 8) for low in (18, 36, 56, 88)] for _ in range(2)]
    names = unknowns(8)
    left, right = (write_sum(list(zip(sides[i], names[4 * i : 4 * i + 4], strict=True))) for i in range(2))

    def check(replies: list[Reply], output: str, _: Contest) -> str:
        [reply] = replies
        basis = integer_generators(reply, names)
        rows = [tuple(map(int, line.split())) for line in output.splitlines()[1:]]
        require_same_elements("vectors", basis, rows)
        return f"Hilbert basis of {len(basis):,} vectors"

    matrix = script("1 8", " ".join(map(str, sides[0] + [-n for n in sides[1]])))
    return Problem(script("theory acu +, 0.", f"unify {left} = {right}."), matrix, check)


def pari_matrix(rows: list[tuple[int, ...]]) -> str:
    return f"Mat([{'; '.join(', '.join(map(str, row)) for row in rows)}])"


def group_integers(rng: random.Random) -> Problem:
    names = unknowns(90)
    rows = [tuple(rng.choices(range(-9, 10), k=len(names))) for _ in range(60)]

    def check(replies: list[Reply], output: str, contest: Contest) -> str:
        [reply] = replies
        basis = integer_generators(reply, names)
        question = f"print(mathnf({pari_matrix(basis)}~) == mathnf({output.strip()}))"
        verdict = contest.ask_peer("lattices", script(question, "quit")).strip()
        if verdict != "1":
            raise DisagreementError(f"asked whether the lattices have one Hermite form, PARI/GP says {verdict!r}")
        return f"lattice of rank {len(basis)}"

    query = homogeneous_query([list(zip(row, names, strict=True)) for row in rows])
    theirs = script(f"print(matkerint({pari_matrix(rows)}))", "quit")
    return Problem(script("theory group +, -, 0.", query), theirs, check)


def applied(word: tuple[str, ...], argument: str) -> str:
    return "".join(f"{letter}(" for letter in word) + argument + ")" * len(word)


def macaulay_polynomial(terms: list[Term]) -> str:
    return write_sum([(int(n), "*".join(word) or "1") for word, n in terms])


def macaulay_matrix(rows: list[Vector]) -> str:
    lists = ("{" + ", ".join(map(macaulay_polynomial, row)) + "}" for row in rows)
    return "matrix(R, {" + ", ".join(lists) + "})"


def group_homomorphisms(rng: random.Random) -> Problem:
    names = unknowns(4)
    monomials = [(), ("h",), ("k",), ("h", "h"), ("h", "k"), ("k", "k")]

    def binomial() -> list[Term]:
        return [(word, Fraction(rng.choice((-1, 1)) * rng.randint(1, 3))) for word in rng.sample(monomials, 2)]

    def equation(row: Vector) -> list[tuple[int, str]]:
        return [(int(n), applied(word, name)) for name, entry in zip(names, row, strict=True) for word, n in entry]

    systems = [[[binomial() for _ in names] for _ in range(2)] for _ in range(10)]
    queries = [homogeneous_query([equation(row) for row in system]) for system in systems]
    ring = "R = ZZ[h, k];"

    def check(replies: list[Reply], output: str, contest: Contest) -> str:
        require_same_each("the kind of answer", queries, ["matrix"] * len(replies), re.findall(r"^\w+", output, re.M))
        # Macaulay2's generators run to megabytes, so it computes them again and does not read them back.
        # They span the kernel of A, so ours lie in their span exactly when A sends ours to zero.
        questions = [
            f"A = {macaulay_matrix(system)}; S = transpose {macaulay_matrix(generators(reply, names))};"
            " print(A * S == 0 and flat syz A % flat S == 0);"
            for system, reply in zip(systems, replies, strict=True)
        ]
        # Rebuilding a matrix from its entries drops the grading, which would keep the two from being compared.
        flat = "flat = M -> matrix(R, entries M);"
        verdicts = contest.ask_peer("modules", script(ring, flat, *questions, "exit 0")).split()
        for query, verdict in zip(queries, verdicts, strict=True):
            if verdict != "true":
                raise DisagreementError(f"asked whether the modules are equal, Macaulay2 says {verdict} for: {query}")
        return f"{len(systems)} modules, by mutual containment"

    theirs = script(ring, *(f"print toString syz {macaulay_matrix(system)};" for system in systems), "exit 0")
    return Problem(script("theory group +, -, 0 with commuting h, k.", *queries), theirs, check)


WORKLOADS = [
    Workload("acu-hilbert", "one ACU equation in 8 unknowns, coefficients below 100", FOUR_TI_TWO, acu_hilbert),
    Workload("group-integers", "60 abelian group equations in 90 unknowns", PARI, group_integers),
    Workload("group-homomorphisms", "ten 2-by-4 systems over Z[h, k]", MACAULAY2, group_homomorphisms),
]
