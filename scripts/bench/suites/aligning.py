"""The built-in aligner against MAFFT and FAMSA: time, and accuracy against reference alignments.

In the data folder, a BAliBASE family is BB*.tfa with BB*.msf, and a large one PF*.in.fasta.gz with PF*.ref.fasta.
All that are there are used.
"""

import gzip
import lzma
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from harness import Bench, Case, Skip, quoted

Rows = dict[str, str]
GAPS = "-.~"

FAMSA = """
import sys, time, pyfamsa
records = [record.split() for record in open(sys.argv[1]).read().split(">")[1:]]
start = time.perf_counter()
sequences = [pyfamsa.Sequence(name.encode(), row.encode()) for name, row in records]
aligned = pyfamsa.Aligner(threads=int(sys.argv[2])).align(sequences)
print(time.perf_counter() - start)
for row in aligned:
    print(f">{row.id.decode()}\\n{row.sequence.decode()}")
"""


@dataclass(frozen=True)
class Result:
    score: float
    seconds: float


def fasta_rows(text: str) -> Rows:
    records = (record.partition("\n") for record in ("\n" + text).split("\n>")[1:])
    return {heading.split()[0]: "".join(body.split()) for heading, _, body in records}


def msf_rows(text: str) -> Rows:
    rows: Rows = defaultdict(str)
    for name, *blocks in filter(None, map(str.split, text.partition("//")[2].splitlines())):
        rows[name] += "".join(blocks)
    return rows


def written(path: Path, rows: Rows) -> Path:
    path.write_text("".join(f">{name}\n{row}\n" for name, row in rows.items()))
    return path


def pairs_that_share(keys: Iterable[object]) -> int:
    return sum(count * (count - 1) // 2 for count in Counter(keys).values())


def pair_score(reference: Rows, aligned: Rows) -> float:
    """The share of the reference's residue pairs that are aligned too. Its lower-case residues do not count."""
    columns = []
    for name, row in reference.items():
        true = [column for column, cell in enumerate(row) if cell not in GAPS]
        found = [column for column, cell in enumerate(aligned[name]) if cell not in GAPS]
        columns += [pair for pair in zip(true, found, strict=True) if row[pair[0]].isupper()]
    return pairs_that_share(columns) / pairs_that_share(column for column, _ in columns)


def families(bench: Bench, pattern: str) -> list[Path]:
    folder = bench.data_folder
    found = sorted([*folder.glob(pattern), *folder.glob(f"*/{pattern}")]) if folder else []
    if not found:
        raise Skip(f"no {pattern} is in a folder given with --data")
    return found[: 1 if bench.quick else None]


def report(bench: Bench, job: str, ours: list[Result], peer: str, theirs: list[Result], tolerance: float) -> None:
    seconds, peer_seconds = (sum(result.seconds for result in results) for results in (ours, theirs))
    score, peer_score = (mean(result.score for result in results) for results in (ours, theirs))
    target = f"at most {tolerance:g} lower" if tolerance else "no lower"
    gain = score - peer_score
    bench.report_speed(job, seconds, peer, peer_seconds, 1)
    bench.report(
        "its mean score", f"{score:.3f}", f"{peer} {peer_score:.3f}", f"{gain:+.3f}", target, gain >= -tolerance
    )


def balibase(bench: Bench) -> None:
    mafft = bench.peer("mafft")
    ours, theirs = [], []
    for path in families(bench, "BB*.tfa"):
        reference = msf_rows(bench.data(f"{path.stem}.msf").read_text())
        run = bench.script(f"a = align(load({quoted(path)})); [a.names, a.rows]")
        ours.append(Result(pair_score(reference, dict(zip(*run.value, strict=True))), run.seconds))
        run = bench.run([mafft, "--quiet", "--auto", "--thread", str(bench.threads), path])
        theirs.append(Result(pair_score(reference, fasta_rows(run.stdout)), run.seconds))
    report(bench, f"Aligning {len(ours)} BAliBASE families", ours, "mafft --auto", theirs, 0)


def many_proteins(bench: Bench) -> None:
    bench.require_module("pyfamsa")
    ours, theirs = [], []
    for path in families(bench, "PF*.in.fasta.gz"):
        reference = fasta_rows(bench.data(path.name.replace(".in.fasta.gz", ".ref.fasta")).read_text())
        rows = fasta_rows(gzip.decompress(path.read_bytes()).decode())
        fasta = written(
            bench.work / "proteins.fasta", {name: rows[name] for name in reference} if bench.quick else rows
        )
        run = bench.statement(f"s = load({quoted(fasta)})", "a = align(s)", "[a.names, a.rows]")
        ours.append(Result(pair_score(reference, dict(zip(*run.value, strict=True))), run.seconds))
        run = bench.run([sys.executable, "-c", FAMSA, fasta, str(bench.threads)])
        theirs.append(Result(pair_score(reference, fasta_rows(run.stdout)), float(run.lines[0][1])))
    report(bench, f"Aligning {len(ours)} families of 10,000 proteins, in memory", ours, "FAMSA", theirs, 0.01)


def share_of_true_distances(bench: Bench, true: Path, aligned: Path) -> float:
    """The share of the pairs of rows that differ at as many sites in both files."""
    paths = [bench.work / "true.distances.csv", bench.work / "found.distances.csv"]
    for path in paths:
        path.unlink(missing_ok=True)
    bench.script(
        f"true_rows = load({quoted(true)})\n"
        f"save(dist(true_rows, model=hamming), {quoted(paths[0])})\n"
        f"save(dist(keep(load({quoted(aligned)}), true_rows.names), model=hamming), {quoted(paths[1])})"
    )
    same = pairs = 0
    with paths[0].open() as expected, paths[1].open() as found:
        for row, (one, other) in enumerate(zip(expected, found, strict=True)):
            earlier = list(zip(one.split(",")[1:row], other.split(",")[1:row], strict=True))
            same += sum(a == b for a, b in earlier)
            pairs += len(earlier)
    return same / pairs


def genomes(bench: Bench) -> None:
    mafft = bench.peer("mafft")
    reference = bench.data("usher_ref.fasta")
    given = fasta_rows(lzma.decompress(bench.data("sc2_2844.fasta.xz").read_bytes()).decode())
    rows = {f"g{number}": row for number, row in enumerate(list(given.values())[: 30 if bench.quick else None])}
    true = written(bench.work / "genomes.true.fasta", rows)
    bare = written(bench.work / "genomes.fasta", {name: row.replace("-", "") for name, row in rows.items()})
    aligned = bench.work / "genomes.aligned.fasta"
    aligned.unlink(missing_ok=True)
    ours = bench.script(f"save(align(load({quoted(bare)}), to=load({quoted(reference)})), {quoted(aligned)})")
    options = ["--quiet", "--6merpair", "--keeplength", "--thread", str(bench.threads)]
    peer = bench.run([mafft, *options, "--addfragments", bare, reference])
    theirs = written(bench.work / "genomes.mafft.fasta", fasta_rows(peer.stdout))
    share, peer_share = (share_of_true_distances(bench, true, path) for path in (aligned, theirs))
    bench.report_speed(f"Aligning {len(rows):,} genomes to a reference", ours.seconds, "MAFFT", peer.seconds, 10)
    job = "its pairs with the original SNP distance"
    bench.report(job, f"{share:.2%}", f"MAFFT {peer_share:.2%}", "", "95%", share >= 0.95)


CASES: dict[str, Case] = {"balibase": balibase, "proteins": many_proteins, "genomes": genomes}
