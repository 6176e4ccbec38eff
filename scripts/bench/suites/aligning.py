"""The built-in aligner against MAFFT: time, and sum-of-pairs agreement."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial

from harness import Bench, Case, quoted


def columns_of_residues(rows: Sequence[str]) -> list[int]:
    return [column for row in rows for column, cell in enumerate(row) if cell != "-"]


def pairs_that_share(keys: Iterable[object]) -> int:
    return sum(count * (count - 1) // 2 for count in Counter(keys).values())


def agreement(reference: Sequence[str], rows: Sequence[str]) -> float:
    """The share of the residue pairs aligned in `reference` that `rows` align too."""
    theirs, ours = columns_of_residues(reference), columns_of_residues(rows)
    return pairs_that_share(zip(theirs, ours, strict=True)) / pairs_that_share(theirs)


def against_mafft(bench: Bench, name: str, target: float) -> None:
    mafft = bench.peer("mafft")
    rows = bench.script(f"load({quoted(bench.data(name))}).rows").value[: 6 if bench.quick else None]
    fasta = bench.work / f"{name}.unaligned.fasta"
    residues = ("".join(filter(str.isalpha, row)) for row in rows)
    fasta.write_text("".join(f">s{number}\n{row}\n" for number, row in enumerate(residues)))
    ours = bench.script(f"align(load({quoted(fasta)})).rows", repeats=3)
    for peer_name, options in [("MAFFT", []), ("MAFFT --auto", ["--auto"])]:
        peer = bench.run([mafft, "--quiet", "--thread", str(bench.threads), *options, fasta])
        reference = ["".join(record.splitlines()[1:]) for record in peer.stdout.split(">")[1:]]
        share = agreement(reference, ours.value)
        bench.report_speed(f"Aligning {name} without its gaps", ours.seconds, peer_name, peer.seconds, None)
        bench.report("its sum-of-pairs agreement", f"{share:.3f}", peer_name, "", f"{target:g}", share >= target)


CASES: dict[str, Case] = {
    "primates": partial(against_mafft, name="primates.phy", target=0.95),
    "protein140": partial(against_mafft, name="protein140.phy", target=0.85),
}
