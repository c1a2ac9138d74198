"""Runs one program to its end, under a time limit."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO


class RunError(Exception):
    """A program failed or ran out of time."""


@dataclass(frozen=True)
class Sandbox:
    """The folder in which programs run, and the seconds that each run may take."""

    folder: Path
    limit: float

    def output(self, command: Sequence[str]) -> str:
        with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
            self._run(command, printed)
            printed.seek(0)
            return printed.read()

    def seconds(self, command: Sequence[str]) -> float:
        """Wall time from start to exit. The output is discarded, so the disk plays no part."""
        return self._run(command, subprocess.DEVNULL)

    def peak_bytes(self, command: Sequence[str]) -> int:
        """The largest resident size, from GNU time: a direct child would be charged for this interpreter's too."""
        report = self.folder / "peak-memory"
        self.seconds(["time", "--format=%M", f"--output={report.name}", *command])
        return int(report.read_text()) * 1024

    def _run(self, command: Sequence[str], stdout: IO[str] | int) -> float:
        # Maude looks for its input in $PWD, not in the working directory.
        environment = {**os.environ, "PWD": str(self.folder)}
        with tempfile.TemporaryFile("w+", errors="replace") as stderr:
            start = time.perf_counter()
            try:
                # Some peers are shell wrappers, so the limit has to stop a whole process group.
                child = subprocess.Popen(
                    command,
                    cwd=self.folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                    process_group=0,
                )
            except OSError as error:
                raise RunError(f"cannot start {command[0]}: {error.strerror}") from error
            # wait(timeout) would poll, which is too coarse for a run of a few milliseconds.
            watchdog = threading.Timer(self.limit, _kill_group, [child])
            watchdog.start()
            try:
                status = child.wait()
                elapsed = time.perf_counter() - start
            finally:
                watchdog.cancel()
                _kill_group(child)
            name = Path(command[0]).name
            if elapsed >= self.limit:
                raise RunError(f"{name} did not finish in {self.limit:g} s")
            if status != 0:
                stderr.seek(0)
                raise RunError(f"{name} exited with status {status} {stderr.read(400)}".strip())
            return elapsed


def has_gnu_time() -> bool:
    if not shutil.which("time"):
        return False
    return b"GNU" in subprocess.run(["time", "--version"], capture_output=True, check=False).stdout


def _kill_group(child: subprocess.Popen[bytes]) -> None:
    if child.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
