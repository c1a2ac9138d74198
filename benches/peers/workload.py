"""What a workload is, and the comparisons from which its check is made."""

import json
import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from .process import Sandbox
from .systems import Peer


class DisagreementError(Exception):
    """The two answers differ, or one of them is missing or unreadable."""


class Reply(TypedDict, total=False):
    line: int
    status: str
    solutions: list[dict[str, str]]
    count: int
    basis: list[str]


@dataclass(frozen=True)
class Contest:
    """Puts scripts to eunify and to one peer."""

    program: str
    peer: Peer
    sandbox: Sandbox

    def our_command(self, stem: str) -> list[str]:
        return [self.program, "--json", f"{stem}.eu"]

    def ask_ours(self, stem: str, script: str, *flags: str) -> list[Reply]:
        (self.sandbox.folder / f"{stem}.eu").write_text(script)
        printed = self.sandbox.output([*self.our_command(stem), *flags])
        replies: list[Reply] = [json.loads(line) for line in printed.splitlines()]
        for reply in replies:
            if reply["status"] != "complete":
                raise DisagreementError(f"the reply to line {reply['line']} of {stem}.eu is {reply['status']}")
        return replies

    def ask_peer(self, stem: str, script: str) -> str:
        return self.peer.answer(self.sandbox, stem, script)


@dataclass(frozen=True)
class Problem:
    """The same questions in two languages."""

    ours: str
    theirs: str
    # Takes both answers. Says what they agree on, or raises DisagreementError. It may ask more, off the clock.
    check: Callable[[list[Reply], str, Contest], str]


@dataclass(frozen=True)
class Workload:
    name: str
    summary: str
    peer: Peer
    generate: Callable[[random.Random], Problem]

    def problem(self, seed: int) -> Problem:
        return self.generate(random.Random(f"{seed}:{self.name}"))


def script(*lines: str) -> str:
    return "".join(f"{line}\n" for line in lines)


def require_same_each(what: str, queries: Sequence[str], ours: Sequence[object], theirs: Sequence[object]) -> None:
    """Both sides answered every query, and alike."""
    if not len(queries) == len(ours) == len(theirs):
        raise DisagreementError(f"of {len(queries)} queries, eunify answered {len(ours)} and the peer {len(theirs)}")
    differing = [row for row in zip(queries, ours, theirs, strict=True) if row[1] != row[2]]
    if differing:
        query, our, their = min(differing, key=lambda row: len(row[0]))
        raise DisagreementError(
            f"{what} differs on {len(differing)} of {len(queries)} queries; "
            f"eunify has {our} and the peer {their} for: {query}"
        )


def require_same_elements(what: str, ours: Iterable[Hashable], theirs: Iterable[Hashable]) -> None:
    """The same elements in any order. A repeat counts, and two empty answers are not agreement."""
    our, their = Counter(ours), Counter(theirs)
    if not their:
        raise DisagreementError(f"the peer gave no {what}")
    for side, extra in (("eunify", our - their), ("the peer", their - our)):
        if extra:
            raise DisagreementError(
                f"eunify has {our.total()} {what} and the peer {their.total()}; "
                f"only {side} has {next(iter(extra))!s:.300}"
            )
