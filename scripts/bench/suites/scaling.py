"""physh against itself: on ten times the taxa, and on each instruction set."""

import os
from functools import partial

from harness import Bench, Case, duration

ALIGNMENT = "a = random_tree({n}, height=0.25, seed=1) |> simulate(sites=1000, seed=1)"

# Each job's usual number of taxa, its set-up, and the code that is timed.
JOBS: dict[str, tuple[int, str, str]] = {
    "dist": (2000, ALIGNMENT, "d = dist(a, model=k80)"),
    "nj": (2000, ALIGNMENT + "; d = dist(a)", "t = nj(d)"),
    "upgma": (2000, ALIGNMENT + "; d = dist(a)", "t = upgma(d)"),
    "compare": (100_000, "s = random_tree({n}); t = random_tree({n})", "c = compare(s, t, quartets=false)"),
    "parsimony": (200, ALIGNMENT, "t = parsimony(a)"),
    "ml": (100, ALIGNMENT, "t = ml(a, search=fast)"),
}


def seconds(bench: Bench, job: str, factor: int, repeats: int) -> tuple[int, float]:
    usual, setup, timed = JOBS[job]
    taxa = usual * factor // (10 if bench.quick else 1)
    return taxa, bench.statement(setup.format(n=taxa), timed, repeats=repeats).seconds


def growth(bench: Bench, job: str) -> None:
    (few, small), (many, large) = seconds(bench, job, 1, 3), seconds(bench, job, 10, 1)
    times = f"{duration(small)}, {duration(large)}"
    bench.report(f"`{job}` on {few:,} and {many:,} taxa", times, outcome=f"{large / small:.0f} times as long")


def instruction_sets(bench: Bench, job: str) -> None:
    times = {}
    for level in ("avx512", "avx2", "portable"):
        os.environ["PHYSH_ISA"] = level
        try:
            times[level] = seconds(bench, job, 2, 3)[1]
        except RuntimeError as error:
            if "this processor has" not in str(error):
                raise
        finally:
            del os.environ["PHYSH_ISA"]
    best = next(iter(times.values()))
    shares = ", ".join(f"{level} {time / best:.1f}" for level, time in times.items())
    bench.report(f"`{job}` on {2 * JOBS[job][0]:,} taxa, by instruction set", duration(best), outcome=shares)


CASES: dict[str, Case] = {f"growth-{job}": partial(growth, job=job) for job in JOBS} | {
    f"isa-{job}": partial(instruction_sets, job=job) for job in JOBS if job != "compare"
}
