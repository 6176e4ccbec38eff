"""The parsimony searches, against MPBoot and phangorn's branch and bound."""

import re
from functools import partial
from pathlib import Path

from harness import Bench, Case, Run, Skip, duration, quoted

SEEDS = range(1, 6)
# The lines in which MPBoot announces a score that it has reached.
MPBOOT_SCORE = re.compile(r"(?:Current best score|BETTER TREE FOUND at iteration \d+|BEST SCORE FOUND) ?: (\d+)")

BAB = """
if (!requireNamespace("phangorn", quietly = TRUE)) quit()
data <- phangorn::read.phyDat("primates.fasta", format = "fasta")
seconds <- system.time(trees <- phangorn::bab(data, trace = 0))[["elapsed"]]
cat(sprintf("[%f, %d, %d]\\n", seconds, as.integer(phangorn::fitch(trees[[1]], data)), length(trees)))
"""


def mpboot_score(line: str) -> float:
    found = MPBOOT_SCORE.search(line)
    return int(found[1]) if found else float("inf")


def mpboot(bench: Bench, path: Path, score: float, cap: float) -> tuple[Run, float]:
    """One run, on the one thread that it has, until it reaches the score or ends; and its best score."""
    command = [bench.peer("mpboot"), "-s", str(path), "-pre", "mpboot", "-seed", "1"]
    run = bench.run(command, timeout=cap, until=lambda line: mpboot_score(line) <= score)
    return run, min((mpboot_score(line) for _, line in run.lines), default=float("inf"))


def search(bench: Bench, name: str, score: int, cap: float) -> None:
    path, seeds = bench.data(name), SEEDS
    if bench.quick:
        path, seeds = bench.simulated("parsimony30.phy", "random_tree(30, seed=1) |> simulate(seed=1)"), SEEDS[:1]
        score = bench.script(f"parsimony(load({quoted(path)}), search=spr).score").value
    plain = [bench.script(f"parsimony(load({quoted(path)})).score", seed=seed) for seed in seeds]
    reached, needed = sum(run.value <= score for run in plain), max(len(seeds) - 1, 1)
    times = sorted(run.seconds for run in plain)
    ours = f"{', '.join(str(run.value) for run in plain)}; it stops after {duration(times[len(times) // 2])}"
    target = f"{score} for {needed} seeds"
    bench.report(
        f"`parsimony(a)`, {name}", ours, outcome=f"{reached} of {len(seeds)}", target=target, met=reached >= needed
    )

    aimed = [bench.script(f"parsimony(load({quoted(path)}), target={score}).score", seed=seed) for seed in seeds]
    seconds = sorted(run.seconds if run.value <= score else float("inf") for run in aimed)[needed - 1]
    job = f"time to {score}, {name}, for {needed} of {len(seeds)} seeds"
    try:
        peer, best = mpboot(bench, path, score, cap)
    except Skip as absent:
        bench.report(job, duration(seconds), str(absent))
        return
    peer_name = "MPBoot" if best <= score else f"MPBoot (only {best:g})"
    bench.report_speed(job, seconds, peer_name, peer.seconds, 5, capped=best > score)


def branch_and_bound(bench: Bench) -> None:
    rscript = bench.peer("Rscript")
    fasta = bench.simulated("primates.fasta", f"load({quoted(bench.data('primates.phy'))})")
    peer = bench.run([rscript, "-e", BAB])
    if not peer.lines:
        raise Skip("R has no phangorn")
    ours = bench.statement(
        f"a = load({quoted(fasta)})", "t = parsimony(a, search=bnb)", "[t.score, len(t.trees)]", repeats=9
    )
    seconds, *answer = peer.value
    if ours.value != answer:
        raise RuntimeError(f"the score and the number of trees are {ours.value}, but phangorn's are {answer}")
    bench.report_speed("branch and bound, primates.phy, in memory", ours.seconds, "phangorn", seconds, 30)


def largest_proof(bench: Bench) -> None:
    """Takes one more of the first taxa each time, until a proof is not done in a minute."""
    path, limit = bench.data("dna101.phy"), 0.2 if bench.quick else 60
    proved = "none"
    for taxa in range(12, 102):
        code = f"a = load({quoted(path)}); parsimony(keep(a, a.names[1..{taxa}]), search=bnb, seconds={limit}).optimal"
        run = bench.script(code)
        if not run.value:
            break
        proved = f"{taxa} taxa in {duration(run.seconds)}"
    bench.report("branch and bound, the most taxa of dna101.phy in a minute", proved)


CASES: dict[str, Case] = {
    "dna500": partial(search, name="dna500.phy", score=16531, cap=75),
    "dna218": partial(search, name="dna218.phy", score=33519, cap=30),
    "dna354": partial(search, name="dna354.phy", score=977, cap=15),
    "bnb": branch_and_bound,
    "proof": largest_proof,
}
