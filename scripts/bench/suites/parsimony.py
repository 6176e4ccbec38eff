"""The parsimony searches, against MPBoot and phangorn, and with ordered characters, implied weights and costs."""

import re
from functools import partial
from pathlib import Path
from statistics import mean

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

# Scores each tree of trees.nwk on cells.tsv, whose first line says which sites are ordered.
ORDERED_SCORES = """
if (!requireNamespace("phangorn", quietly = TRUE)) quit()
cells <- as.matrix(read.table("cells.tsv", sep = "\\t", row.names = 1, colClasses = "character"))
ordered <- cells[1, ] == "ordered"
cells <- cells[-1, ]
kinds <- unique(c(as.character(0:9), cells))
contrast <- t(sapply(kinds, function(cell) cell %in% c("?", "-") | sapply(0:9, grepl, cell))) + 0
colnames(contrast) <- 0:9
score <- function(tree, sites, cost) {
  phangorn::sankoff(tree, phangorn::phyDat(cells[, sites], type = "USER", contrast = contrast), cost = cost)
}
apart <- abs(outer(0:9, 0:9, "-"))
both <- function(tree) score(tree, ordered, apart) + score(tree, !ordered, sign(apart))
cat(sprintf("[%s]\\n", toString(sapply(ape::read.tree("trees.nwk", keep.multi = TRUE), both))))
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


def timed_searches(bench: Bench, data: str, options: str = "") -> list[Run]:
    """One search for each seed, in memory. Its value is the score and the tree."""
    seeds = SEEDS[:1] if bench.quick else SEEDS
    searches = [f"t = parsimony(a, seed={seed}, {options})" for seed in seeds]
    return [bench.statement(f"a = {data}", search, "[t.score, t.newick]") for search in searches]


def report_beside_plain(bench: Bench, job: str, runs: list[Run], plain: list[Run], target: float | None) -> None:
    """The time of some searches over that of the plain ones, and whether all reach one score."""
    seconds, plain_seconds = (mean(run.seconds for run in each) for each in (runs, plain))
    scores = [round(run.value[0], 6) for run in runs]
    reached = scores.count(min(scores))
    bench.report(
        job,
        f"{duration(seconds)}; {min(scores)} for {reached} of {len(scores)} seeds",
        f"plain search {duration(plain_seconds)}",
        f"{seconds / plain_seconds:.3g}x the time",
        f"{target:g}x at most, all seeds" if target else "",
        seconds <= target * plain_seconds and reached == len(scores) if target else None,
    )


def ordered_sites(path: Path) -> set[int]:
    """From the file itself, so that a mistake of physh's reader would show."""
    listed = re.search(r"\bord:([-\d\s]+)", path.read_text(errors="replace"))
    ranges = re.findall(r"(\d+)(?:-(\d+))?", listed[1] if listed else "")
    return {site for first, last in ranges for site in range(int(first), int(last or first) + 1)}


def confirm_ordered(bench: Bench, path: Path, runs: list[Run]) -> None:
    rscript = bench.peer("Rscript")
    names, rows = bench.script(f"a = load({quoted(path)}); [a.names, a.rows]").value
    cells = [re.findall(r"\{.*?\}|.", row) for row in rows]
    ordered = ordered_sites(path)
    kinds = ["ordered" if site + 1 in ordered else "unordered" for site in range(len(cells[0]))]
    lines = ["\t".join([name, *row]) for name, row in zip(["kind", *names], [kinds, *cells], strict=True)]
    (bench.work / "cells.tsv").write_text("\n".join(lines) + "\n")
    (bench.work / "trees.nwk").write_text("".join(run.value[1] + "\n" for run in runs))
    peer = bench.run([rscript, "-e", ORDERED_SCORES])
    if not peer.lines:
        raise Skip("R has no phangorn")
    ours = [run.value[0] for run in runs]
    job = f"the scores of those trees, {path.name}"
    bench.report(job, str(ours), f"phangorn {peer.value}", target="equal", met=ours == peer.value)


def morphology(bench: Bench, name: str) -> None:
    path = bench.data(name)
    data = f"load({quoted(path)})"
    plain = timed_searches(bench, data, "ordered=[]")
    implied = timed_searches(bench, data, "implied=3")
    report_beside_plain(bench, f"ordered characters and implied weights, {path.name}", implied, plain, 3)
    ordered = timed_searches(bench, data)
    report_beside_plain(bench, f"ordered characters, {path.name}", ordered, plain, 3)
    confirm_ordered(bench, path, ordered)


def cost_table(bench: Bench) -> None:
    data = f"load({quoted(bench.data('dna150.phy'))})"
    costs = 'costs=distances(["A", "G", "C", "T"], [[1], [2.5, 2.5], [2.5, 2.5, 1]])'
    runs = timed_searches(bench, data, costs)
    report_beside_plain(bench, "transversions at 2.5, dna150.phy", runs, timed_searches(bench, data), None)


CASES: dict[str, Case] = {
    "dna500": partial(search, name="dna500.phy", score=16531, cap=75),
    "dna218": partial(search, name="dna218.phy", score=33519, cap=30),
    "dna354": partial(search, name="dna354.phy", score=977, cap=15),
    "geisler": partial(morphology, name="Geisler_et_Sanders_2003a.nex"),
    "albright": partial(morphology, name="Albright_etal_2018a.nex"),
    "costs": cost_table,
    "bnb": branch_and_bound,
    "proof": largest_proof,
}
