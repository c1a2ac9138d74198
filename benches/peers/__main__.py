"""The command line of scripts/bench-peers."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from . import bases, boolean, linear, terms
from .chart import chart
from .measure import Result, measure
from .process import RunError, Sandbox, has_gnu_time
from .report import markdown, ratio_text, with_block
from .workload import Contest, DisagreementError, Workload

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "performance.md"
WORKLOADS = {workload.name: workload for family in (terms, linear, boolean, bases) for workload in family.WORKLOADS}


def parse_options() -> argparse.Namespace:
    listing = "\n".join(f"  {name:22}{each.peer.name:12}{each.summary}" for name, each in WORKLOADS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench-peers",
        description="Times eunify beside the peers that are installed, and checks that the answers agree.",
        epilog=f"workloads:\n{listing}\n\n"
        "The exit status is 1 if answers differ, a run fails or nothing can be measured, and 2 for a wrong call.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="the workloads to run (default: all)")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="picks the random problems (default: 1)")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="timed runs of each side (default: 3)")
    parser.add_argument("--limit", type=int, default=120, metavar="SECONDS", help="for any one run (default: 120)")
    parser.add_argument("--program", metavar="PATH", help="the eunify to time (default: build the release one)")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md and docs/performance.svg")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.names if name not in WORKLOADS]:
        parser.error(f"no workload is named {unknown[0]}; --help lists them")
    if min(options.runs, options.limit) < 1:
        parser.error("--runs and --limit must be at least 1")
    if options.program and not shutil.which(options.program):
        parser.error(f"--program {options.program} is not an executable file")
    if options.write:
        if options.names:
            parser.error("--write replaces the whole table, so it takes no NAME")
        try:
            with_block(PAGE.read_text(encoding="utf-8"), "")
        except (OSError, ValueError) as error:
            parser.error(f"--write cannot update {PAGE}: {error}")
    return options


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def build_release() -> str:
    command = ["cargo", "build", "--release", "--bin", "eunify", "--message-format=json-render-diagnostics"]
    try:
        messages = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot build eunify: {error}")
    return next(str(path) for line in messages.splitlines() if (path := json.loads(line).get("executable")))


def attempt(workload: Workload, program: str, options: argparse.Namespace, with_memory: bool) -> Result | None:
    """After a failure the inputs stay on disk, as a reproducer."""
    folder = Path(tempfile.mkdtemp(prefix=f"eunify-{workload.name}-"))
    contest = Contest(program, workload.peer, Sandbox(folder, options.limit))
    try:
        result = measure(workload, contest, options.seed, options.runs, with_memory)
    except (DisagreementError, RunError) as error:
        note(f"{workload.name}: FAILED: {error}\n  the inputs are in {folder}")
        return None
    except KeyboardInterrupt:
        shutil.rmtree(folder)
        sys.exit(130)
    shutil.rmtree(folder)
    note(f"{workload.name}: {ratio_text(result.ratio)} the speed of {workload.peer.name}; the answers agree")
    return result


def main() -> int:
    options = parse_options()
    runnable, gaps = [], []
    for workload in (WORKLOADS[name] for name in dict.fromkeys(options.names or WORKLOADS)):
        peer = workload.peer
        if peer.is_installed():
            runnable.append(workload)
        else:
            gaps.append(f"- Not run: {workload.name} needs {peer.name} (`{peer.executable}`, {peer.package}).")
    with_memory = has_gnu_time()
    if not with_memory:
        gaps.append("- Not measured: peak memory needs GNU time (`time`, Debian package time).")
    if not runnable:
        note("\n".join(gaps))
        return 1
    program = str(Path(shutil.which(options.program or build_release()) or "").resolve())

    outcomes = {workload.name: attempt(workload, program, options, with_memory) for workload in runnable}
    results = [result for result in outcomes.values() if result]
    failed = [name for name, result in outcomes.items() if not result]
    block = "\n".join(([markdown(results, options.seed, options.runs)] if results else []) + gaps)
    if block:
        print(block, flush=True)
    if failed:
        note(f"failed: {', '.join(failed)}" + ("; nothing was written" if options.write else ""))
        return 1
    if options.write:
        PAGE.write_text(with_block(PAGE.read_text(encoding="utf-8"), block), encoding="utf-8")
        PAGE.with_suffix(".svg").write_text(chart(results), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
