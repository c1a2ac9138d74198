"""The results as Markdown, and their place in the manual."""

import os
import platform
import re
from pathlib import Path

from .measure import Result

START, END = "<!-- peers:start -->", "<!-- peers:end -->"


def rounded(value: float, digits: int) -> str:
    """So many significant digits, without an exponent."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(f'{mantissa}e{exponent}'):,.{max(0, digits - 1 - int(exponent))}f}"


def ratio_text(ratio: float) -> str:
    return f"{rounded(ratio, 2)}x"


def table(results: list[Result]) -> str:
    lines = [
        "| Workload | Problem | Peer | Peer (ms) | eunify (ms) | Speed-up | eunify peak (MiB) | Both agree on |",
        "|---|---|---|--:|--:|--:|--:|---|",
    ]
    for result in results:
        cells = [
            result.workload.name,
            result.workload.summary,
            result.workload.peer.name,
            rounded(result.peer_seconds * 1000, 3),
            rounded(result.our_seconds * 1000, 3),
            ratio_text(result.ratio) + (" (slower)" if result.ratio < 1 else ""),
            "not measured" if result.our_peak_bytes is None else rounded(result.our_peak_bytes / 2**20, 2),
            result.agreement,
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.+)$", details.read_text(), re.M) if details.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = model[1] if model else "unknown processor"
    return f"{processor}, {os.cpu_count()} logical cores, {memory:.0f} GiB, {platform.system()} {platform.machine()}"


def markdown(results: list[Result], seed: int, runs: int) -> str:
    peers = dict.fromkeys(result.workload.peer for result in results)
    return "\n".join(
        [
            table(results),
            "",
            f"- Times: wall time of the whole process, median of {runs}, seed {seed}."
            " The speed-up is the peer's time over eunify's.",
            f"- Peers: {', '.join(f'{peer.name} {peer.version()}' for peer in peers)}.",
            f"- Hardware: {hardware()}.",
        ]
    )


def with_block(page: str, block: str) -> str:
    """The page with the text between its markers replaced."""
    before, _, rest = page.partition(START)
    _, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"no {START} followed by {END}")
    return f"{before}{START}\n\n{block}\n\n{END}{after}"
