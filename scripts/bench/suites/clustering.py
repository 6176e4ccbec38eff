"""Hierarchical clustering and k-means in memory, against fastcluster, SciPy and scikit-learn."""

import os
import sys
from pathlib import Path
from typing import Any

from harness import Bench, Case, quoted

# Rows scattered around a few profiles, with noise enough that the groups overlap.
MAKE_TABLE = """
import sys, numpy as np
rows, columns, groups = map(int, sys.argv[2:])
random = np.random.default_rng(1)
x = random.normal(0, 0.5, (groups, columns))[random.integers(groups, size=rows)] + random.normal(size=(rows, columns))
header = "\\t".join(["gene"] + [f"c{column + 1}" for column in range(columns)])
cells = np.column_stack([np.arange(rows) + 1, x])
np.savetxt(sys.argv[1], cells, fmt=["g%d"] + ["%.5f"] * columns, delimiter="\\t", header=header, comments="")
"""

TIME_PEER = """
import json, statistics, sys, time, numpy as np
x = np.ascontiguousarray(np.genfromtxt(sys.argv[1], skip_header=1)[:, 1:])
{setup}
spans = []
for _ in range({repeats}):
    start = time.perf_counter()
    {timed}
    spans.append(time.perf_counter() - start)
print(json.dumps([statistics.median(spans), {result}]))
"""


def table(bench: Bench, rows: int, columns: int, groups: int) -> Path:
    bench.require_module("numpy")
    rows = rows // 20 if bench.quick else rows
    path = bench.work / f"table{rows}x{columns}.tsv"
    if not path.exists():
        bench.run([sys.executable, "-c", MAKE_TABLE, path, str(rows), str(columns), str(groups)])
    return path


def python_peer(bench: Bench, path: Path, setup: str, timed: str, result: str, repeats: int) -> tuple[float, Any]:
    """The seconds that `timed` takes on the table `x`, and the value of `result`."""
    # Settings that pin OpenBLAS to slower kernels would flatter us.
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    env["OMP_NUM_THREADS"] = str(bench.threads)
    code = TIME_PEER.format(setup=setup, timed=timed, result=result, repeats=1 if bench.quick else repeats)
    seconds, value = bench.run([sys.executable, "-c", code, path], env=env).value
    return seconds, value


def report_same_tree(bench: Bench, ours: float, peer_name: str, peer: float) -> None:
    same = abs(ours - peer) <= 1e-9 * peer
    outcome = "the same" if same else "different"
    bench.report("its tree's length", f"{ours:.10g}", f"{peer_name} {peer:.10g}", outcome, "the same", same)


# Each merge height counts once for each child and is taken back once by its parent.
TREE_LENGTH = "(z[:, 2].sum() + z[-1, 2]) / 2"


def average_linkage(bench: Bench) -> None:
    bench.require_module("fastcluster")
    bench.require_module("scipy")
    path = table(bench, 10_000, 20, 30)
    ours = bench.statement(f"d = load({quoted(path)}, as=table) |> dist", "t = hclust(d)", "t.length", repeats=3)
    setup = "import fastcluster; from scipy.spatial.distance import pdist; d = pdist(x)"
    seconds, length = python_peer(bench, path, setup, "z = fastcluster.linkage(d, 'average')", TREE_LENGTH, 3)
    bench.report_speed("Average linkage of 10,000 items, in memory", ours.seconds, "fastcluster", seconds, 1.5)
    report_same_tree(bench, ours.value, "fastcluster", length)


def pearson_and_linkage(bench: Bench) -> None:
    bench.require_module("scipy")
    path = table(bench, 20_000, 100, 30)
    timed = "t = x |> dist(model=pearson) |> hclust"
    ours = bench.statement(f"x = load({quoted(path)}, as=table)", timed, "t.length", repeats=3)
    setup = "from scipy.cluster.hierarchy import linkage; from scipy.spatial.distance import pdist"
    seconds, length = python_peer(bench, path, setup, "z = linkage(pdist(x, 'correlation'), 'average')", TREE_LENGTH, 1)
    bench.report_speed("Pearson distances and average linkage, 20,000 x 100", ours.seconds, "SciPy", seconds, 5)
    report_same_tree(bench, ours.value, "SciPy", length)


def lloyd(bench: Bench) -> None:
    bench.require_module("sklearn")
    path = table(bench, 100_000, 50, 20)
    loading = f"x = load({quoted(path)}, as=table); first = x.names[1..20]"
    ours = bench.statement(loading, "c = kmeans(x, 20, start=first)", "[c.steps, c.clusters]", repeats=5)
    timed = "fit = KMeans(20, init=x[:20], n_init=1, tol=0, max_iter=1000, algorithm='lloyd').fit(x)"
    result = "[(np.flatnonzero(fit.labels_ == label) + 1).tolist() for label in range(20)]"
    seconds, theirs = python_peer(bench, path, "from sklearn.cluster import KMeans", timed, result, 5)
    rounds, clusters = ours.value
    bench.report_speed(f"Lloyd, 100,000 x 50, k = 20, {rounds} rounds", ours.seconds, "scikit-learn", seconds, 2)
    same = clusters == [[f"g{row}" for row in rows] for rows in sorted(theirs)]
    bench.report("its clusters", "", "scikit-learn", "the same" if same else "different", "the same", same)


CASES: dict[str, Case] = {"linkage": average_linkage, "pearson": pearson_and_linkage, "lloyd": lloyd}
