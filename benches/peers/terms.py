"""Unification and matching with free, commutative, AC and exclusive-or symbols, beside Maude."""

import random
import re
from dataclasses import dataclass

from .systems import MAUDE
from .workload import Contest, Problem, Reply, Workload, require_same_each, script

Equation = tuple[str, str]

CONSTANTS = [f"a{i}" for i in range(32)]
LEFT_VARIABLES = [f"U{i}" for i in range(5)]
RIGHT_VARIABLES = [f"V{i}" for i in range(5)]
FREE_ARITIES = {"s": 1, "t": 1, "node": 2}


@dataclass(frozen=True)
class Theory:
    ours: str
    maude: str


AC = Theory(
    "theory ac add. theory ac mul. theory comm meet.",
    "ops add mul : T T -> T [assoc comm] . op meet : T T -> T [comm] .",
)
XOR = Theory(
    "theory xor add, nil.",
    script(
        "op add : T T -> T [assoc comm] . op nil : -> T . vars P Q : T .",
        "eq add(P, P) = nil [variant] .",
        "eq add(P, P, Q) = Q [variant] .",
        "eq add(P, nil) = P [variant] .",
    ),
)


def maude_script(theory: Theory, command: str, equations: list[Equation]) -> str:
    relation = "<=?" if command == "match" else "=?"
    return script(
        "set include BOOL off .",
        *(f"set show {extra} off ." for extra in ("command", "stats", "timing")),
        "fmod PEERS is sort T .",
        f"ops {' '.join(CONSTANTS)} : -> T .",
        f"vars {' '.join(LEFT_VARIABLES + RIGHT_VARIABLES)} : T .",
        *(f"op {symbol} : {'T ' * arity}-> T ." for symbol, arity in FREE_ARITIES.items()),
        theory.maude,
        "endfm",
        *(f"{command} {left} {relation} {right} ." for left, right in equations),
        "quit",
    )


def maude_counts(output: str) -> list[int]:
    """Solutions per query. Maude numbers them from 1 in each query, or says that there is none."""
    counts: list[int] = []
    for number in re.findall(r"^(?:(?:Unifier|Matcher|Solution) (\d+)|No unifiers?\.|No match\.)$", output, re.M):
        if number in ("", "1"):
            counts.append(0)
        counts[-1] = int(number or 0)
    return counts


def counted(theory: Theory, verb: str, maude_command: str, equations: list[Equation], minimal: bool = False) -> Problem:
    """A problem whose solution sets have no redundancy on either side, so that their sizes must be equal."""
    queries = [f"{verb} {left} = {right}." for left, right in equations]

    def check(replies: list[Reply], output: str, _: Contest) -> str:
        counts = [len(reply["solutions"]) for reply in replies]
        require_same_each("the number of solutions", queries, counts, maude_counts(output))
        return f"{sum(counts):,} solutions, counted per query"

    ours = script(theory.ours, f"set minimal {'on' if minimal else 'off'}.", *queries)
    return Problem(ours, maude_script(theory, maude_command, equations), check)


@dataclass(frozen=True)
class Tree:
    symbol: str
    children: tuple["Tree", ...] = ()


def random_tree(rng: random.Random, height: int, allow_ac: bool) -> Tree:
    """A ground term with at most one AC symbol on each path, which keeps the sets of unifiers small."""
    if height == 0:
        return Tree(rng.choice(CONSTANTS))
    shapes = [*FREE_ARITIES.items(), ("node", 2), ("meet", 2)]
    if allow_ac:
        shapes += [("add", rng.choice((2, 3))), ("mul", rng.choice((2, 3)))]
    symbol, arity = rng.choice(shapes)
    allow_ac = allow_ac and symbol not in ("add", "mul")
    heights = rng.choices((height - 1, 0), weights=(4, 1), k=arity)
    return Tree(symbol, tuple(random_tree(rng, below, allow_ac) for below in heights))


def blur(rng: random.Random, tree: Tree, variables: list[str]) -> str:
    """The term with some leaves made variables, a few changed, and commuting arguments shuffled."""
    if not tree.children:
        return rng.choices((tree.symbol, rng.choice(variables), rng.choice(CONSTANTS)), weights=(57, 35, 8))[0]
    arguments = [blur(rng, child, variables) for child in tree.children]
    if tree.symbol not in FREE_ARITIES:
        rng.shuffle(arguments)
    return f"{tree.symbol}({', '.join(arguments)})"


def prover_stream(rng: random.Random) -> Problem:
    """Near misses and hits, like the candidates from a term index. None repeats, so a cache cannot help."""
    distinct: dict[Equation, None] = {}
    while len(distinct) < 30_000:
        tree = random_tree(rng, 3, allow_ac=True)
        distinct[blur(rng, tree, LEFT_VARIABLES), blur(rng, tree, RIGHT_VARIABLES)] = None
    equations = list(distinct)
    queries = [f"unify {left} = {right}." for left, right in equations]
    ours = script(AC.ours, *queries)

    def check(replies: list[Reply], output: str, contest: Contest) -> str:
        # Either side may give redundant unifiers here, so only the minimal sets must have equal sizes.
        solvable = [bool(reply["solutions"]) for reply in replies]
        require_same_each("solvability", queries, solvable, [count > 0 for count in maude_counts(output)])
        our_counts = [reply["count"] for reply in contest.ask_ours("minimal", ours, "--minimal", "--count")]
        their_counts = maude_counts(contest.ask_peer("minimal", maude_script(AC, "irredundant unify", equations)))
        require_same_each("the number of minimal unifiers", queries, our_counts, their_counts)
        return f"{sum(solvable):,} solvable, {sum(our_counts):,} minimal unifiers, counted per query"

    return Problem(ours, maude_script(AC, "unify", equations), check)


def ac_enumerate(_: random.Random) -> Problem:
    right = "add(V0, V1, V2, V3)"
    return counted(AC, "unify", "unify", [("add(U0, U1, U2, U3)", right), ("add(U0, U1, U1)", right)])


def ac_match(rng: random.Random) -> Problem:
    constants = rng.sample(CONSTANTS, 11)
    summands = [*constants[:8], *(f"s({constant})" for constant in constants[8:])]
    rng.shuffle(summands)
    return counted(AC, "match", "match", [("add(U0, U1, U2, s(U3))", f"add({', '.join(summands)})")])


def ac_minimal(_: random.Random) -> Problem:
    equations = [
        ("add(U0, U1, U2)", "add(V0, V1, V2)"),
        ("add(U0, U0, U1)", "add(V0, V0, V1, V2)"),
        ("add(U0, U0, U1, s(U2))", "add(V0, V1, s(V2), a0)"),
        ("add(U0, U1, node(U2, a0), node(a1, U3))", "add(V0, V1, node(V2, V3), t(V4))"),
        ("mul(U0, U1, add(U2, U3))", "mul(V0, V1, add(V2, a0))"),
        ("add(U0, U1, meet(U2, U3))", "add(V0, V1, V2, meet(V3, a0))"),
    ]
    return counted(AC, "unify", "irredundant unify", equations, minimal=True)


def xor_general(_: random.Random) -> Problem:
    equations = [
        ("add(U0, U1, a0)", "add(V0, t(V1))"),
        ("add(node(U0, a0), node(a1, U1))", "add(node(V0, V1), node(a2, a0))"),
        ("node(add(U0, s(U1)), U1)", "node(t(V0), add(V0, a0))"),
        ("add(s(U0), t(U1), s(a0))", "add(s(V0), t(a1), s(V1))"),
        ("U0", "add(V0, s(add(U0, V1)))"),
        ("add(t(U0), t(U1), t(U2))", "add(t(V0), t(V1), t(a0))"),
    ]
    return counted(XOR, "unify", "filtered variant unify", equations, minimal=True)


WORKLOADS = [
    Workload("prover-stream", "30,000 small problems with free, C and AC symbols", MAUDE, prover_stream),
    Workload("ac-enumerate", "all AC unifiers of sums of up to four variables", MAUDE, ac_enumerate),
    Workload("ac-match", "all AC matchers into a sum of 11 terms", MAUDE, ac_match),
    Workload("ac-minimal", "minimal sets of AC unifiers, with free symbols", MAUDE, ac_minimal),
    Workload("xor-general", "minimal sets of XOR unifiers, with free symbols", MAUDE, xor_general),
]
