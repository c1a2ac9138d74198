"""Families of ideals and semigroups, written out from their definitions."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass

from .sums import write_sum


@dataclass(frozen=True)
class Presentation:
    letters: list[str]
    # Polynomials, or for a semigroup the equations `u = v`.
    relations: list[str]


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{i}" for i in range(count)]


def cyclic(size: int, without_degrees: tuple[int, ...] = ()) -> Presentation:
    """For each degree below the size, the sum of the products of so many neighbours on a circle; the product is 1."""
    letters = numbered("z", size)
    circle = letters * 2
    sums = [
        " + ".join("*".join(circle[start : start + degree]) for start in range(size))
        for degree in range(1, size)
        if degree not in without_degrees
    ]
    return Presentation(letters, [*sums, f"{'*'.join(letters)} - 1"])


def katsura(size: int) -> Presentation:
    """With u(-i) = u(i), zero beyond the size: the u(i) sum to 1, and u(m) is the sum of all u(i) * u(m - i)."""
    letters = numbered("u", size + 1)
    indices = range(-size, size + 1)

    def collected(products: list[list[int]]) -> str:
        counts = Counter("*".join(letters[i] for i in sorted(map(abs, product))) for product in products)
        return write_sum([(count, monomial) for monomial, count in counts.items()])

    convolutions = [
        f"{collected([[i, m - i] for i in indices if m - i in indices])} - {letters[m]}" for m in range(size)
    ]
    return Presentation(letters, [f"{collected([[i] for i in indices])} - 1", *convolutions])


def hecke_d(rank: int, q: int) -> Presentation:
    """The Hecke algebra of type D: (T - q)(T + 1) = 0, and two generators braid if joined and commute if not."""
    letters = numbered("t", rank)
    joined = {(0, 2), *itertools.pairwise(range(1, rank))}
    relations = [f"{t}*{t} - {q - 1}*{t} - {q}" for t in letters]
    for (i, s), (j, t) in itertools.combinations(enumerate(letters), 2):
        relations.append(f"{s}*{t}*{s} - {t}*{s}*{t}" if (i, j) in joined else f"{s}*{t} - {t}*{s}")
    return Presentation(letters, relations)


def random_semigroup(rng: random.Random, letter_count: int, relation_count: int, degree: int) -> Presentation:
    letters = numbered("x", letter_count)

    def word() -> str:
        return "*".join(sorted(rng.choices(letters, k=degree)))

    return Presentation(letters, [f"{word()} = {word()}" for _ in range(relation_count)])


def counter_semigroup(base: int) -> Presentation:
    """Two chains of counters, where one unit of each is worth `base` of the next: few relations, large classes."""
    y, z, x = (numbered(letter, 3) for letter in "yzx")
    chains = [
        f"{state}*{high}^2 = {state}*{high}*{low}^{base}"
        for state, counters in (("s", y), ("t", z))
        for high, low in itertools.pairwise(counters)
    ]
    merges = [f"s*{left}*{right} = s*{both}" for left, right, both in zip(y, z, x, strict=True)]
    ends = [f"t = s*{y[0]}^{base}", f"s*{x[0]}^{base} = m"]
    return Presentation(["t", *z, *y, "s", *x, "m"], merges + chains + ends)
