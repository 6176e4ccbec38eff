"""Near-identical genomes and allele profiles: loading, SNP distances, threshold clusters and spanning trees."""

import gzip
import random
import shutil
import sys
from pathlib import Path

from harness import Bench, Case, duration, quoted

SITES = 30_000

SCIPY_TREE = """
import sys, numpy
from scipy.sparse.csgraph import minimum_spanning_tree
alleles = numpy.loadtxt(sys.argv[1], skiprows=1, dtype=numpy.int32)[:, 1:]
known = alleles > 0
pairs = numpy.zeros((len(alleles), len(alleles)))
for row in range(1, len(alleles)):
    # SciPy takes 0 for no edge, so each distance is one more.
    pairs[row, :row] = 1 + ((alleles[:row] != alleles[row]) & known[:row] & known[row]).sum(axis=1)
print(minimum_spanning_tree(pairs).sum() - (len(alleles) - 1))
"""


def mpox(bench: Bench) -> None:
    path = bench.data("mpox_2000.fasta.xz")
    ours = bench.script(f"load({quoted(path)}).sites", repeats=3)
    unpacking = bench.run([bench.peer("xz"), "--test", "--threads=1", path], repeats=3)
    bench.report_speed("`load` of mpox_2000.fasta.xz", ours.seconds, "`xz --test`", unpacking.seconds, None)
    bench.report("its memory", f"{ours.peak_mib:.0f} MiB", target="500 MiB", met=ours.peak_mib < 500)


def snp_distances(bench: Bench) -> None:
    path = bench.simulated("sc2_2844.fasta", f"load({quoted(bench.data('sc2_2844.fasta.xz'))})")
    job = "SNP distances of sc2_2844, from FASTA to TSV"
    matrix = bench.work / "sc2_2844.tsv"
    ours = bench.script(f"save(dist(load({quoted(path)}), model=hamming), {quoted(matrix)})", repeats=3)
    if shutil.which("snp-dists") is None:
        bench.report(job, duration(ours.seconds), outcome=f"{ours.peak_mib:.0f} MiB")
        return
    peer = bench.run(["snp-dists", "-q", "-j", str(bench.threads), path])
    if peer.stdout.splitlines()[1:] != matrix.read_text().splitlines()[1:]:
        raise RuntimeError("snp-dists has other distances")
    bench.report_speed(job, ours.seconds, "snp-dists", peer.seconds, None)


def yersinia(bench: Bench) -> None:
    path = bench.data("yersinia.profile.gz")
    job = "yersinia.profile.gz, from file to spanning tree"
    ours = bench.script(f"mst(dist(load({quoted(path)}, as=profiles))).length", repeats=3)
    bench.report(job, duration(ours.seconds), outcome=f"length {ours.value}", target="1.5 s", met=ours.seconds < 1.5)
    bench.require_module("scipy")
    plain = bench.work / path.stem
    plain.write_bytes(gzip.decompress(path.read_bytes()))
    peer = bench.run([sys.executable, "-c", SCIPY_TREE, plain])
    if peer.value != ours.value:
        raise RuntimeError(f"SciPy's tree has the length {peer.value}")
    bench.report_speed("the same, beside NumPy and SciPy", ours.seconds, "SciPy", peer.seconds, None)


def write_outbreak(path: Path, genomes: int) -> None:
    """A MAPLE file in which each genome descends from an earlier one, and has three runs of N."""
    draws = random.Random(1)
    reference = draws.choices("acgt", k=SITES)
    lineages: list[dict[int, str]] = [{}]
    with path.open("w") as out:
        out.write(f">REF\n{''.join(reference)}\n")
        for genome in range(genomes):
            bases = dict(draws.choice(lineages))
            bases.update((draws.randrange(SITES), draws.choice("acgt")) for _ in range(draws.randrange(7)))
            lineages.append(bases)
            runs = [range(start, start + 200) for start in draws.sample(range(0, SITES, 200), 3)]
            lines = {
                site: f"{base}\t{site + 1}\n" for site, base in bases.items() if not any(site in run for run in runs)
            }
            lines.update((run.start, f"n\t{run.start + 1}\t{len(run)}\n") for run in runs)
            out.write(f">g{genome}\n" + "".join(lines[site] for site in sorted(lines)))


def clusters(bench: Bench) -> None:
    for genomes in (1000, 10_000) if bench.quick else (10_000, 100_000):
        path = bench.work / f"outbreak{genomes}.maple"
        if not path.exists():
            write_outbreak(path, genomes)
        run = bench.script(f"len(threshold_clusters(load({quoted(path)}), 2).clusters)")
        outcome = f"{run.value} clusters, {run.peak_mib:.0f} MiB"
        bench.report(f"`threshold_clusters` of {genomes:,} genomes", duration(run.seconds), outcome=outcome)


CASES: dict[str, Case] = {"mpox": mpox, "snp_distances": snp_distances, "yersinia": yersinia, "clusters": clusters}
