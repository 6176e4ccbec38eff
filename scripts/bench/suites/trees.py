"""Least squares against PHYLIP, minimum evolution against ape, and comparing and summarising trees."""

import math
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import Bench, Case, Skip, duration, quoted

# Printed sums of squares and lengths differ by rounding even for one tree.
SAME = 1 + 1e-7

FASTME = """
if (!requireNamespace("ape", quietly = TRUE)) { cat("absent\\n"); quit() }
d <- as.dist(as.matrix(read.table(commandArgs(TRUE)[1], skip = 1, row.names = 1)))
seconds <- system.time(tree <- ape::fastme.bal(d))[["elapsed"]]
cat(sprintf("[%.6f, %.12f]\\n", max(seconds, 0.001), sum(tree$edge.length)))
"""

TQDIST = """
import re, sys, time, tqdist
# It reads bare topologies alone.
trees = [re.sub(":[^,();]+", "", open(path).read().strip()) for path in sys.argv[1:]]
start = time.perf_counter()
share = tqdist.quartet_distance(*trees)
print([time.perf_counter() - start, share])
"""


def matrix_file(bench: Bench, taxa: int) -> Path:
    code = f"random_tree({taxa}, height=0.25, seed={taxa}) |> simulate(sites=1000, seed=1) |> dist"
    return bench.simulated(f"fitting{taxa}.dist", code, "digits=6")


def report_score(bench: Bench, job: str, ours: float, peer_name: str, peer: float) -> None:
    bench.report(
        job, f"{ours:.7g}", f"{peer_name} {peer:.7g}", f"{ours / peer:.5f} of it", "at most 1", ours <= peer * SAME
    )


def report_second(bench: Bench, job: str, seconds: float) -> None:
    bench.report(job, duration(seconds), target="about 1 s", met=seconds < 1.25)


def least_squares(bench: Bench, program: str, clock: str) -> None:
    peer_program, taxa = bench.peer(program), 20 if bench.quick else 100
    matrix = matrix_file(bench, taxa)
    ours = bench.script(f"least_squares(load({quoted(matrix)}), clock={clock}).ssq", repeats=3)
    with tempfile.TemporaryDirectory(dir=bench.work) as name:
        folder = Path(name)
        (folder / "infile").write_bytes(matrix.read_bytes())
        peer = bench.run([peer_program], stdin="Y\n", cwd=folder)
        # PHYLIP's tree gets the best lengths too, which can only lower its sum.
        refit = f"fit(load({quoted(folder / 'outtree')}), load({quoted(matrix)}), power=2, clock={clock}).ssq"
        peer_ssq = bench.script(refit).value
    job = f"least_squares(clock={clock}), matrix file to tree, {taxa} taxa"
    bench.report_speed(job, ours.seconds, f"PHYLIP {program}", peer.seconds, 20)
    report_score(bench, "its sum of squares", ours.value, f"PHYLIP {program}", peer_ssq)


def min_evolution(bench: Bench) -> None:
    rscript, taxa = bench.peer("Rscript"), 100 if bench.quick else 2000
    matrix, script = matrix_file(bench, taxa), bench.work / "fastme.R"
    script.write_text(FASTME)
    peer = bench.run([rscript, script, matrix])
    if "absent" in peer.stdout:
        raise Skip("R has no ape")
    seconds, length = peer.value
    ours = bench.statement(f"d = load({quoted(matrix)})", "t = min_evolution(d)", "t.length", repeats=3)
    bench.report_speed(f"min_evolution in memory, {taxa:,} taxa", ours.seconds, "ape fastme.bal", seconds, 2)
    report_score(bench, "its length", ours.value, "ape fastme.bal", length)


def two_trees(bench: Bench, leaves: int) -> list[Path]:
    return [bench.simulated(f"random{leaves}_{seed}.nwk", f"random_tree({leaves}, seed={seed})") for seed in (1, 2)]


def compared(files: list[Path], field: str) -> str:
    return f"compare(load({quoted(files[0])}), load({quoted(files[1])})).{field}"


def robinson_foulds(bench: Bench) -> None:
    leaves = 6000 if bench.quick else 100_000
    ours = bench.script(compared(two_trees(bench, leaves), "rf"), repeats=3)
    report_second(bench, f"Robinson-Foulds distance of two tree files, {leaves:,} leaves", ours.seconds)


def quartets(bench: Bench) -> None:
    leaves = 200 if bench.quick else 2000
    files = two_trees(bench, leaves)
    ours = bench.script(compared(files, "quartets"), repeats=3)
    report_second(bench, f"Quartet distance of two tree files, {leaves:,} leaves", ours.seconds)
    bench.require_module("tqdist")
    seconds, share = bench.run([sys.executable, "-c", TQDIST, *files]).value
    bench.report_speed("the same, against a peer in memory", ours.seconds, "tqDist", seconds, None)
    own = ours.value / math.comb(leaves, 4)
    bench.report("its share of all quartets", f"{own:.6f}", f"tqDist {share:.6f}", "", "equal", abs(own - share) < 1e-6)


def consensus(bench: Bench) -> None:
    size = 50 if bench.quick else 1000
    tree = f"random_tree({size}, seed={size}) |> simulate(sites=500, seed=1) |> dist |> nj"
    sample = bench.simulated(f"replicates{size}.nwk", f"bootstrap({tree}, replicates={size}).trees")
    for rule in ("majority", "greedy"):
        ours = bench.script(f"consensus(load({quoted(sample)}), rule={rule}).length", repeats=3)
        report_second(bench, f"The {rule} consensus of a file of {size:,} trees of {size:,} leaves", ours.seconds)


CASES: dict[str, Case] = {
    "fitch": partial(least_squares, program="fitch", clock="false"),
    "kitsch": partial(least_squares, program="kitsch", clock="true"),
    "fastme": min_evolution,
    "rf": robinson_foulds,
    "quartets": quartets,
    "consensus": consensus,
}
