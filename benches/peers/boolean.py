"""Boolean unification, beside SWI-Prolog's library(clpb). Both read a constant as universally quantified."""

import random

from .systems import PROLOG
from .workload import Contest, Problem, Reply, Workload, require_same_each, script

EFFECTS = ["io", "state", "throw", "alloc"]
FUNCTIONS = 24
PARAMETERS = 3


def effect_system(rng: random.Random, contradictory: bool) -> list[tuple[str, str]]:
    """The constraints from a chain of functions, each of which calls some of the few before it."""
    equations = []
    for index in range(PARAMETERS, FUNCTIONS):
        own, effect = f"F{index}", rng.choice(EFFECTS)
        first, second = rng.sample([f"F{callee}" for callee in range(index)][-5:], 2)
        calls = (own, f"{first} | {second}")
        recurs = (f"{own} | {first}", f"{first} | {second}")
        performs = (own, f"{effect} | {first}")
        handles = (own, f"~{effect} & ({first} | {second})")
        equations += rng.choices((calls, recurs, performs, handles), weights=(1, 1, 2, 2))
    if contradictory:
        # The last function to perform an effect is declared pure.
        performers = [left for left, right in equations if right.split()[0] in EFFECTS]
        equations.append((performers[-1], "0") if performers else (EFFECTS[0], "0"))
    return equations


def clpb_goal(equations: list[tuple[str, str]]) -> str:
    constraints = ", ".join(f"sat(({left}) =:= ({right}))" for left, right in equations)
    return constraints.translate(str.maketrans("|&", "+*"))


def boolean_effects(rng: random.Random) -> Problem:
    # Two systems have no solution, so that neither constant answer passes the check.
    systems = [effect_system(rng, contradictory=index % 5 == 4) for index in range(10)]
    queries = [f"unify {', '.join(f'{left} = {right}' for left, right in system)}." for system in systems]

    def check(replies: list[Reply], output: str, _: Contest) -> str:
        verdicts = ["solvable" if reply["solutions"] else "unsolvable" for reply in replies]
        require_same_each("solvability", queries, verdicts, output.split())
        return f"which {verdicts.count('solvable')} of {len(verdicts)} are solvable"

    # clpb keeps its solved form as a decision diagram. It is not made to print one, which spares it some work.
    theirs = script(
        ":- use_module(library(clpb)).",
        ":- style_check(-singleton).",
        "decide(Goal) :- (call(Goal) -> Verdict = solvable ; Verdict = unsolvable), writeln(Verdict).",
        *(f":- decide(({clpb_goal(system)}))." for system in systems),
        ":- halt.",
    )
    return Problem(script("theory boolean +, *, 0, 1.", *queries), theirs, check)


WORKLOADS = [Workload("boolean-effects", "ten effect systems in 24 Boolean variables", PROLOG, boolean_effects)]
