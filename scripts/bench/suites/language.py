"""The language itself: many genes through `map`, and arithmetic on a matrix."""

import dataclasses
import sys

from harness import Bench, Case, duration, quoted

NUMPY = """
import sys, time, numpy
d = numpy.random.default_rng(1).random(int(sys.argv[1]))
times = []
for _ in range(5):
    start = time.perf_counter()
    result = {formula}
    times.append(time.perf_counter() - start)
print(sorted(times)[2])
"""


def genes(bench: Bench) -> None:
    count = 20 if bench.quick else 200
    folder = bench.work / f"genes{count}"
    if not folder.exists():
        folder.mkdir()
        gene = 'random_tree(24) |> simulate(sites=600, model="HKY{4}+F{0.3,0.2,0.2,0.3}+G4{0.5}")'
        bench.script(f'for i in 1..{count} {{ save({gene}, {quoted(folder)} + "/g${{i}}.fasta") }}')
    code = f"fn tree(f) {{ ml(load(f)) }}\n[t.newick for t in map(files({quoted(folder / '*.fasta')}), tree)]"
    one, two = (dataclasses.replace(bench, threads=threads).script(code) for threads in (1, 2))
    if one.value != two.value:
        raise RuntimeError("the trees depend on the number of threads")
    job = f"{count} genes of 24 taxa to ML trees through `map`, on two threads"
    bench.report_speed(job, two.seconds, "one thread", one.seconds, 1.8)


def arithmetic(bench: Bench) -> None:
    bench.require_module("numpy")
    taxa = 1000 if bench.quick else 10_000
    for ours, theirs in (("100 - d", "100 - d"), ("d * d", "d * d"), ("sqrt(d)", "numpy.sqrt(d)")):
        own = bench.statement(f"d = dist(random_tree({taxa}))", f"n = len({ours})", repeats=5).seconds
        peer = bench.run([sys.executable, "-c", NUMPY.format(formula=theirs), str(taxa * (taxa - 1) // 2)]).value
        job = f"`{ours}` on a matrix of {taxa:,} taxa, in memory"
        bench.report(job, duration(own), f"NumPy {duration(peer)}", f"{peer / own:.2g}x")


CASES: dict[str, Case] = {"genes": genes, "arithmetic": arithmetic}
