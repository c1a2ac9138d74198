"""Gröbner bases of ideals, semigroups and algebras, beside Singular and msolve."""

import random
import re

from .families import Presentation, counter_semigroup, cyclic, hecke_d, katsura, random_semigroup
from .sums import read_terms
from .systems import MSOLVE, SINGULAR
from .workload import Contest, DisagreementError, Problem, Reply, Workload, require_same_elements, script

PRIME = 32003


def difference(relation: str) -> str:
    """A semigroup's `u = v` as a binomial. A polynomial stays as it is."""
    return relation.replace("=", "-")


def monic(polynomial: str, modulus: int | None, commutative: bool) -> str:
    """A form that is equal for scalar multiples. The leading term, which is printed first, stays first."""
    terms = [(tuple(sorted(word)) if commutative else word, n) for word, n in read_terms(difference(polynomial))]
    summands = []
    for word, coefficient in terms[:1] + sorted(terms[1:]):
        scaled = coefficient / terms[0][1]
        value = scaled.numerator * pow(scaled.denominator, -1, modulus) % modulus if modulus else scaled
        summands.append("*".join([str(value), *word]))
    return " + ".join(summands)


def same_basis(replies: list[Reply], theirs: list[str], modulus: int | None, commutative: bool = True) -> str:
    [reply] = replies
    ours, others = ([monic(entry, modulus, commutative) for entry in side] for side in (reply["basis"], theirs))
    require_same_elements("basis elements", ours, others)
    return f"reduced basis of {len(ours):,} elements"


def basis_query(kind: str, ring: str, presentation: Presentation) -> str:
    """`ring` has {} in place of the letters."""
    letters, relations = ", ".join(presentation.letters), ",\n  ".join(presentation.relations)
    return script(f"{kind} p in {ring.format(letters)} :\n  {relations}.", "basis p.")


def singular_ring(presentation: Presentation, coefficients: object, order: str) -> str:
    return f"ring r = {coefficients}, ({', '.join(presentation.letters)}), {order};"


def singular_ideal(name: str, relations: list[str]) -> str:
    return f"ideal {name} = " + ",\n  ".join(map(difference, relations)) + ";"


def singular_script(ring: str, presentation: Presentation, completion: str = "std") -> str:
    given = singular_ideal("given", presentation.relations)
    return script(ring, "option(redSB, redTail); short = 0;", given, f"ideal b = {completion}(given);", "b;", "quit;")


def singular_basis(output: str) -> list[str]:
    return re.findall(r"^b\[\d+\]=(.*)$", output, re.M)


def modular(presentation: Presentation) -> Problem:
    def check(replies: list[Reply], output: str, _: Contest) -> str:
        listed = re.sub(r"^#.*$", "", output, flags=re.M).strip().removeprefix("[").removesuffix("]:")
        return same_basis(replies, listed.split(","), PRIME)

    relations = ",\n".join(presentation.relations).replace(" ", "")
    theirs = script(",".join(presentation.letters), str(PRIME), relations)
    return Problem(basis_query("ideal", f"GF({PRIME})[{{}}]", presentation), theirs, check)


def rational(presentation: Presentation) -> Problem:
    return Problem(
        basis_query("ideal", "Q[{}]", presentation),
        singular_script(singular_ring(presentation, 0, "dp"), presentation),
        lambda replies, output, _: same_basis(replies, singular_basis(output), None),
    )


def leading_term(polynomial: str) -> str:
    word, coefficient = read_terms(polynomial)[0]
    return "*".join([str(abs(coefficient)), *sorted(word)])


def integral(presentation: Presentation) -> Problem:
    ring = singular_ring(presentation, "integer", "dp")

    def check(replies: list[Reply], output: str, contest: Contest) -> str:
        # The tails depend on the choice of remainders, so the elements themselves may differ.
        [reply] = replies
        ours, theirs = reply["basis"], singular_basis(output)
        require_same_elements("leading terms", map(leading_term, ours), map(leading_term, theirs))
        question = script(
            ring,
            singular_ideal("ours", ours),
            singular_ideal("theirs", theirs),
            'attrib(ours, "isSB", 1); attrib(theirs, "isSB", 1);',
            "size(reduce(ours, theirs)) + size(reduce(theirs, ours));",
            "quit;",
        )
        remainders = contest.ask_peer("membership", question).strip()
        if remainders != "0":
            raise DisagreementError(f"elements of one basis that the other does not reduce to 0: {remainders:.300}")
        return f"{len(ours)} leading terms, and mutual membership"

    return Problem(basis_query("ideal", "Z[{}]", presentation), singular_script(ring, presentation), check)


def semigroup(presentation: Presentation, order: str) -> Problem:
    # Differences of words have the same basis over any field, so Singular gets one with cheap arithmetic.
    ring = singular_ring(presentation, PRIME, {"lex": "lp", "degrevlex": "dp"}[order])
    return Problem(
        basis_query("semigroup", f"[{{}}] order {order}", presentation),
        singular_script(ring, presentation),
        lambda replies, output, _: same_basis(replies, singular_basis(output), PRIME),
    )


def semigroup_toric(rng: random.Random) -> Problem:
    return semigroup(random_semigroup(rng, letter_count=12, relation_count=8, degree=5), "degrevlex")


def words_braid(_: random.Random) -> Problem:
    presentation = hecke_d(rank=8, q=3)
    # Singular needs a bound on the length of words. The longest leading word has 19 letters; overlaps have up to 37.
    ring = script(
        'LIB "freegb.lib";',
        singular_ring(presentation, 0, "Dp"),
        "def words = freeAlgebra(r, 37); setring words;",
    )
    return Problem(
        basis_query("ideal", "Q<{}>", presentation),
        singular_script(ring, presentation, "twostd"),
        lambda replies, output, _: same_basis(replies, singular_basis(output), None, commutative=False),
    )


WORKLOADS = [
    Workload("ideal-gfp-cyclic", f"cyclic 7 over GF({PRIME})", MSOLVE, lambda _: modular(cyclic(7))),
    Workload(
        "ideal-q-cyclic", "cyclic 7 less degrees 5 and 6, over Q", SINGULAR, lambda _: rational(cyclic(7, (5, 6)))
    ),
    Workload("ideal-q-katsura", "Katsura 7 over Q", SINGULAR, lambda _: rational(katsura(7))),
    Workload("ideal-z", "Katsura 5 over Z", SINGULAR, lambda _: integral(katsura(5))),
    Workload("semigroup-toric", "8 random relations of degree 5 in 12 letters", SINGULAR, semigroup_toric),
    Workload("semigroup-class", "chains of counters, lex", SINGULAR, lambda _: semigroup(counter_semigroup(5), "lex")),
    Workload("words-braid", "the Hecke algebra of type D8 at q = 3", SINGULAR, words_braid),
]
