"""Times physh and its peers side by side.

A suite is a file in suites/ with `CASES: dict[str, Case]`. Each case runs both programs through a
`Bench` and reports ratios; it raises `Skip` (as `peer` and `data` do) when something is absent.
"""

import contextlib
import importlib.util
import json
import os
import random
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")


class Skip(Exception):
    """A peer or an input is not on this machine."""


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mib: float
    # Each line of stdout, with the seconds since the start at which it came.
    lines: list[tuple[float, str]]
    timed_out: bool

    @property
    def stdout(self) -> str:
        return "".join(line for _, line in self.lines)

    @property
    def value(self) -> Any:
        """The last line, as JSON."""
        return json.loads(self.lines[-1][1])


@dataclass(frozen=True)
class Row:
    job: str
    ours: str
    peer: str
    outcome: str
    target: str
    # None where there is no target.
    met: bool | None

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"| {self.job} | {self.ours} | {self.peer} | {self.outcome} | {self.target} | {verdict} |"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def pop_any(items: list[Item], draws: random.Random) -> Item:
    """Takes an item out at random, in constant time."""
    position = draws.randrange(len(items))
    items[position], items[-1] = items[-1], items[position]
    return items.pop()


def quoted(path: Path | str) -> str:
    """A string literal for physh."""
    return json.dumps(str(path), ensure_ascii=False).replace("${", "\\${")


@dataclass
class Bench:
    physh: Path
    # Programs run here, and simulated inputs are kept here.
    work: Path
    data_folder: Path | None
    threads: int
    # Small inputs, to try a suite out; its figures mean nothing.
    quick: bool
    rows: list[Row] = field(default_factory=list)

    def peer(self, program: str) -> str:
        found = shutil.which(program)
        if found is None:
            raise Skip(f"{program} is not on PATH")
        return found

    def require_module(self, module: str) -> None:
        if importlib.util.find_spec(module) is None:
            raise Skip(f"Python has no {module}")

    def data(self, name: str) -> Path:
        """A public data set from the folder given with --data, or from one within it."""
        found = [] if self.data_folder is None else [self.data_folder / name, *self.data_folder.glob(f"*/{name}")]
        for path in found:
            if path.is_file():
                return path
        raise Skip(f"{name} is not in a folder given with --data")

    def simulated(self, name: str, code: str, options: str = "") -> Path:
        """A file holding the value of physh code, made unless it is already there."""
        path = self.work / name
        if not path.exists():
            self.script(f"made = {code}\nsave(made, {quoted(path)}, {options})")
        return path

    def run(
        self,
        command: Sequence[str | Path],
        *,
        stdin: str = "",
        cwd: Path | None = None,
        env: Mapping[str, str] | None = None,
        timeout: float | None = None,
        until: Callable[[str], bool] | None = None,
        repeats: int = 1,
    ) -> Run:
        """The median of some runs. `timeout`, or a line of stdout that satisfies `until`, ends one early."""
        runs = [self._run_once(command, stdin, cwd, env, timeout, until) for _ in range(1 if self.quick else repeats)]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def _run_once(
        self,
        command: Sequence[str | Path],
        stdin: str,
        cwd: Path | None,
        env: Mapping[str, str] | None,
        timeout: float | None,
        until: Callable[[str], bool] | None,
    ) -> Run:
        with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as errors:
            # A run that was stopped must not hand its checkpoint to the next.
            state = tempfile.TemporaryDirectory()
            env = {**(os.environ if env is None else env), "XDG_STATE_HOME": state.name}
            given.write(stdin)
            given.seek(0)
            # Linux starts a child's peak memory at its parent's, so ours is first set back to what we now use.
            with contextlib.suppress(OSError):
                Path("/proc/self/clear_refs").write_text("5")
            start = time.perf_counter()
            child = subprocess.Popen(
                command,
                stdin=given,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=cwd or self.work,
                env=env,
                text=True,
                errors="replace",
                start_new_session=True,
            )
            expired, satisfied = threading.Event(), False

            def expire() -> None:
                expired.set()
                os.killpg(child.pid, signal.SIGKILL)

            timer = threading.Timer(timeout or 0, expire)
            if timeout is not None:
                timer.start()
            lines = []
            try:
                for line in child.stdout or []:
                    lines.append((time.perf_counter() - start, line))
                    if until is not None and until(line):
                        satisfied = True
                        os.killpg(child.pid, signal.SIGKILL)
                        break
                _, status, usage = os.wait4(child.pid, 0)
            except KeyboardInterrupt:
                os.killpg(child.pid, signal.SIGKILL)
                raise
            finally:
                timer.cancel()
                state.cleanup()
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode != 0 and not satisfied and not expired.is_set():
                errors.seek(0)
                raise RuntimeError(f"{command[0]} ended with {child.returncode}: {errors.read()[-600:]}")
            return Run(seconds, usage.ru_maxrss / 1024, lines, expired.is_set())

    def script(
        self,
        code: str,
        *,
        seed: int = 1,
        repeats: int = 1,
        timeout: float | None = None,
        env: Mapping[str, str] | None = None,
    ) -> Run:
        """Times the whole of a physh run with --json."""
        command = [str(self.physh), "--json", "--threads", str(self.threads), "--seed", str(seed), "-e", code]
        return self.run(command, repeats=repeats, timeout=timeout, env=env)

    def statement(self, setup: str, timed: str, then: str = "", *, repeats: int = 1) -> Run:
        """Times the code `timed` alone, in memory. What `then` prints is the run's value."""
        count = 1 if self.quick else repeats
        mark = '"timer"\n'
        run = self.script(f"{setup}\n{mark}" + f"{timed}\n{mark}" * count + then)
        marks = [at for at, line in run.lines if line == mark]
        spans = sorted(end - start for start, end in zip(marks, marks[1:], strict=False))
        return Run(spans[len(spans) // 2], run.peak_mib, run.lines, run.timed_out)

    def report(
        self, job: str, ours: str, peer: str = "", outcome: str = "", target: str = "", met: bool | None = None
    ) -> None:
        self.rows.append(Row(job, ours, peer, outcome, target, met))
        print(self.rows[-1], flush=True)

    def report_speed(
        self, job: str, ours: float, peer_name: str, peer: float, target: float | None, *, capped: bool = False
    ) -> None:
        """How many times as fast we are. `capped` says that the peer was stopped before it finished."""
        at_least = "> " if capped else ""
        self.report(
            job,
            duration(ours),
            f"{peer_name} {at_least}{duration(peer)}",
            f"{at_least}{peer / ours:.3g}x",
            f"{target:g}x" if target else "",
            peer / ours >= target if target else None,
        )


Case = Callable[[Bench], None]
