"""Distances, neighbor joining and its bootstrap, against RapidNJ."""

from functools import partial
from pathlib import Path

from harness import Bench, Case, Run, duration, quoted


def evolved(taxa: int, sites: int, height: float) -> str:
    return f"random_tree({taxa}, height={height}, seed={taxa}) |> simulate(sites={sites}, seed=1)"


def rapidnj(bench: Bench, given: Path, *options: str, repeats: int = 1) -> Run:
    return bench.run([bench.peer("rapidnj"), given, "-c", str(bench.threads), *options], repeats=repeats)


def matrix_to_tree(bench: Bench, taxa: int, height: float, target: float) -> None:
    bench.peer("rapidnj")
    size, kind = (taxa // 20 if bench.quick else taxa), ("outbreak" if height < 0.01 else "matrix")
    matrix = bench.simulated(f"{kind}{size}.dist", f"{evolved(size, 2000, height)} |> dist", "digits=6")
    ours = bench.script(f'load({quoted(matrix)}) |> nj |> save("ours.nwk")', repeats=3)
    peer = rapidnj(bench, matrix, "-i", "pd", "-x", "peer.nwk")
    job = f"NJ, {kind} file to tree file, {size:,} taxa"
    bench.report_speed(job, ours.seconds, "RapidNJ", peer.seconds, target)
    if taxa >= 10_000:
        share = ours.peak_mib / peer.peak_mib
        sizes = f"{ours.peak_mib:.0f} MiB", f"RapidNJ {peer.peak_mib:.0f} MiB"
        bench.report("its peak memory", *sizes, f"{share:.2f} of it", "at most 1", share <= 1)


def alignment_to_matrix(bench: Bench) -> None:
    bench.peer("rapidnj")
    taxa, sites = (250, 1000) if bench.quick else (5000, 10_000)
    fasta = unwrapped(bench.simulated(f"alignment{taxa}.fasta", evolved(taxa, sites, 0.25)))
    ours = bench.script(f'load({quoted(fasta)}) |> dist(model=jc69) |> save("ours.dist")', repeats=3)
    peer = rapidnj(bench, fasta, "-i", "fa", "-t", "d", "-a", "jc", "-o", "m", "-x", "peer.dist")
    job = f"JC69, alignment file to matrix file, {taxa:,} x {sites:,}"
    bench.report_speed(job, ours.seconds, "RapidNJ", peer.seconds, 8)


def unwrapped(fasta: Path) -> Path:
    """RapidNJ's manual asks for each sequence on one line."""
    entries = [entry.split("\n", 1) for entry in fasta.read_text().split(">")[1:]]
    fasta.write_text("".join(f">{name}\n{''.join(row.split())}\n" for name, row in entries))
    return fasta


def as_fasta(bench: Bench, name: str) -> Path:
    """RapidNJ reads no PHYLIP alignment, so both programs get the same FASTA file."""
    return unwrapped(bench.simulated(f"{name}.fasta", f"load({quoted(bench.data(name))})"))


def alignment_to_tree(bench: Bench) -> None:
    fasta = as_fasta(bench, "dna2554.phy")
    ours = bench.script(f'load({quoted(fasta)}) |> dist(model=k80) |> nj |> save("ours.nwk")', repeats=5)
    peer = rapidnj(bench, fasta, "-i", "fa", "-t", "d", "-a", "kim", "-x", "peer.nwk", repeats=3)
    bench.report_speed("K80 and NJ, dna2554.phy to tree file", ours.seconds, "RapidNJ", peer.seconds, 5)


def bootstrap(bench: Bench) -> None:
    fasta, count = as_fasta(bench, "dna500.phy"), 5 if bench.quick else 100
    code = f'load({quoted(fasta)}) |> dist(model=k80) |> nj |> bootstrap(replicates={count}) |> save("ours.nwk")'
    ours = bench.script(code, repeats=5)
    peer = rapidnj(bench, fasta, "-i", "fa", "-t", "d", "-a", "kim", "-b", str(count), "-x", "peer.nwk")
    bench.report_speed(f"NJ with {count} bootstrap replicates, dna500.phy", ours.seconds, "RapidNJ", peer.seconds, 10)


def start_up(bench: Bench) -> None:
    seconds = bench.run([bench.physh, "-e", "1"], repeats=51).seconds
    bench.report("`physh -e 1`", duration(seconds), target="10 ms", met=seconds < 0.01)


CASES: dict[str, Case] = {
    "start": start_up,
    "matrix5000": partial(matrix_to_tree, taxa=5000, height=0.25, target=5),
    "matrix10000": partial(matrix_to_tree, taxa=10_000, height=0.25, target=10),
    "outbreak": partial(matrix_to_tree, taxa=5000, height=0.002, target=1),
    "distances": alignment_to_matrix,
    "dna2554": alignment_to_tree,
    "bootstrap": bootstrap,
}
