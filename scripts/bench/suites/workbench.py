"""The workbench's frames, timed from outside: from a key to the last byte of the frame that it causes."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from harness import Bench, Case, duration, quoted

FRAME_SECONDS = 0.016
# A frame is written in one go, so this much silence ends it.
SILENCE_SECONDS = 0.03
PATIENCE_SECONDS = 300


class Screen:
    """The far end of a pseudo-terminal."""

    def __init__(self, master: int) -> None:
        self.master = master

    def read(self, seconds: float) -> bytes:
        return os.read(self.master, 1 << 16) if select.select([self.master], [], [], seconds)[0] else b""

    def wait_for(self, text: bytes) -> None:
        seen = b""
        while text not in seen:
            piece = self.read(PATIENCE_SECONDS)
            if not piece:
                raise RuntimeError(f"the workbench never showed {text!r}")
            seen += piece
        while self.read(SILENCE_SECONDS):
            pass

    def frame(self, keys: str) -> float:
        """The seconds that the frame after the last of the keys takes. Each key must change the screen."""
        for key in keys:
            start = time.perf_counter()
            os.write(self.master, key.encode())
            if not self.read(10):
                raise RuntimeError(f"{key!r} of {keys!r} changed nothing")
            end = time.perf_counter()
            while self.read(SILENCE_SECONDS):
                end = time.perf_counter()
        return end - start


@contextmanager
def viewing(bench: Bench, code: str, columns: int, rows: int) -> Iterator[Screen]:
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    env = {"HOME": str(bench.work), "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
    command = [str(bench.physh), "--threads", str(bench.threads), "-e", code]
    child = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, env=env, start_new_session=True)
    os.close(slave)
    try:
        screen = Screen(master)
        screen.wait_for(b"quit")
        yield screen
    finally:
        child.terminate()
        child.wait()
        os.close(master)


def report(bench: Bench, job: str, screen: Screen, presses: list[str]) -> None:
    """Every kind of frame must be in time, each by its median over some rounds."""
    rounds = [[screen.frame(keys) for keys in presses] for _ in range(1 if bench.quick else 5)]
    medians = sorted(sorted(times)[len(times) // 2] for times in zip(*rounds, strict=True))
    slowest, usual = medians[-1], duration(medians[len(medians) // 2])
    bench.report(job, f"{duration(slowest)} at most", "", f"usually {usual}", "16 ms", slowest < FRAME_SECONDS)


def tree(bench: Bench, columns: int, rows: int) -> None:
    leaves = 5000 if bench.quick else 1_000_000
    job = f"Workbench at {columns}x{rows}, tree of {leaves:,} leaves"
    with viewing(bench, f"t = extract(random_tree({leaves}), '(?<letter>t[1-5])'); view t", columns, rows) as screen:
        report(bench, f"{job}: the overview", screen, [*"jjhzzcc+-Gg"])
        screen.frame("a")
        report(bench, f"{job}: unfolded, moving", screen, [*"jJJhlKGk", f"#{leaves // 2}\r", "g"])
        report(bench, f"{job}: unfolded, laid out anew", screen, [*"ccdd+-zzwwvvoa"])
        screen.frame("C")
        os.write(screen.master, b"\r")
        screen.wait_for(b"letter:")
        report(bench, f"{job}: unfolded and coloured", screen, [*"jJhzzcc+-Gg"])


def awkward_trees(bench: Bench) -> None:
    """A node with a million children, and leaves with a million ancestors."""
    leaves = 20_000 if bench.quick else 1_000_000
    names = [f"t{leaf}:1" for leaf in range(1, leaves + 1)]
    before = "".join(f"({name}," if at % 2 else "(" for at, name in enumerate(names[1:]))
    after = "".join("):1" if at % 2 else f",{name}):1" for at, name in reversed(list(enumerate(names[1:]))))
    shapes = {
        "star": (f"({','.join(names)})", leaves // 2),
        "ladder": ("(" * (leaves - 1) + names[0] + "".join(f",{name}):1" for name in names[1:]), 30),
        "zigzag ladder": (before + names[0] + after, leaves // 2),
    }
    for shape, (text, deepest) in shapes.items():
        (bench.work / "awkward.nwk").write_text(text + ";")
        job = f"Workbench at 80x24, {shape} of {leaves:,} leaves"
        with viewing(bench, f"view load({quoted(bench.work / 'awkward.nwk')})", 80, 24) as screen:
            report(bench, job, screen, [f"#{deepest}\r", *"jJKdd+-vvG", "g"])


def search(bench: Bench) -> None:
    """The frame that answers a search through all leaves, which then goes on behind the frames."""
    leaves = 200_000 if bench.quick else 1_000_000
    with viewing(bench, f"t = extract(random_tree({leaves}), '(?<letter>t[1-5])'); view t", 80, 24) as screen:
        report(bench, f"Workbench at 80x24, a search through {leaves:,} leaves", screen, ["/nowhere\r", "j", "k"])


def matrix(bench: Bench, columns: int, rows: int) -> None:
    taxa = 500 if bench.quick else 10_000
    with viewing(bench, f"t = random_tree({taxa}); d = dist(t); view d", columns, rows) as screen:
        report(bench, f"Workbench at {columns}x{rows}, matrix of {taxa:,} taxa", screen, [*"jlJL$GkhKHccoog0"])


CASES: dict[str, Case] = {
    "tree": partial(tree, columns=80, rows=24),
    "tree-large-screen": partial(tree, columns=200, rows=60),
    "awkward-trees": awkward_trees,
    "search": search,
    "matrix": partial(matrix, columns=80, rows=24),
    "matrix-large-screen": partial(matrix, columns=200, rows=60),
}
