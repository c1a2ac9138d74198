"""Checks one workload, then times it."""

import statistics
from dataclasses import dataclass

from .workload import Contest, DisagreementError, Workload


@dataclass(frozen=True)
class Result:
    workload: Workload
    agreement: str
    our_seconds: float
    peer_seconds: float
    our_peak_bytes: int | None

    @property
    def ratio(self) -> float:
        """Above 1, eunify is the faster."""
        return self.peer_seconds / self.our_seconds


def measure(workload: Workload, contest: Contest, seed: int, runs: int, with_memory: bool) -> Result:
    problem, stem, sandbox = workload.problem(seed), workload.name, contest.sandbox
    # These first runs are not timed. They also bring both programs into the page cache.
    try:
        replies = contest.ask_ours(stem, problem.ours)
        agreement = problem.check(replies, contest.ask_peer(stem, problem.theirs), contest)
    except (LookupError, ValueError, FileNotFoundError) as error:
        raise DisagreementError(f"an answer is not in the expected form: {error!r}") from error
    ours, theirs = contest.our_command(stem), contest.peer.command(stem)
    # Taking turns spreads any drift in the machine's speed over both sides.
    our_times, peer_times = zip(*[(sandbox.seconds(ours), sandbox.seconds(theirs)) for _ in range(runs)], strict=True)
    peak = sandbox.peak_bytes(ours) if with_memory else None
    return Result(workload, agreement, statistics.median(our_times), statistics.median(peer_times), peak)
