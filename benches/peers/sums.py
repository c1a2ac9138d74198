"""Reads the expanded sums that eunify and the peers print: polynomials and linear terms."""

import re
from fractions import Fraction

Word = tuple[str, ...]
Term = tuple[Word, Fraction]

_SUMMAND = re.compile(r"(?=[+-])")
_NUMBER = re.compile(r"\d+(/\d+)?")
_POWER = re.compile(r"([A-Za-z_]\w*)(?:\^(\d+))?")


def read_terms(text: str) -> list[Term]:
    """The non-zero terms in their printed order: `x^2*y - 1/2` has the words (x, x, y) and ()."""
    terms = []
    for summand in filter(None, _SUMMAND.split("".join(text.split()))):
        coefficient = Fraction(-1 if summand.startswith("-") else 1)
        word: list[str] = []
        for factor in summand.lstrip("+-").split("*"):
            if power := _POWER.fullmatch(factor):
                word += [power[1]] * int(power[2] or 1)
            elif _NUMBER.fullmatch(factor):
                coefficient *= Fraction(factor)
            else:
                raise ValueError(f"not a term: {summand:.80}")
        if coefficient:
            terms.append((tuple(word), coefficient))
    return terms


def write_sum(terms: list[tuple[int, str]]) -> str:
    """A sum of multiples, in a syntax that eunify and the peers share."""
    signed = "".join(f" {'-' if n < 0 else '+'} {abs(n)}*{atom}" for n, atom in terms if n)
    return signed.removeprefix(" +").strip() or "0"
