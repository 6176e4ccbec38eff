"""Partitioned searches against RAxML-NG, and fast supports and the choice of a scheme against IQ-TREE 2.

Every peer runs to its end, and scores both trees.
"""

import re
from functools import partial
from pathlib import Path

from harness import Bench, Case, Run, quoted

DNA_MODEL = "GTR+F+G4"
# The alignment of each study, and its partition: a file, or the name of one in the alignment's own file.
STUDIES = {
    "Bergsten": ("Bergsten_2013.nex", "loci"),
    "dna59": ("dna59.phy", "d59.part"),
    "Lartillot": ("Lartillot_2012.nex.gz", "loci"),
}


def prepare(bench: Bench, name: str) -> None:
    """Writes sites.fasta and sites.part, which all programs read."""
    if bench.quick:
        code = f'random_tree(9, seed=1) |> simulate(sites=150, model=["{DNA_MODEL}", "HKY+G4"], seed=1)'
    else:
        sites, scheme = STUDIES[name]
        chosen = f"load({quoted(bench.data(scheme))})" if "." in scheme else quoted(scheme)
        code = f"partition(load({quoted(bench.data(sites))}), {chosen})"
    parts = bench.script(
        f'p = {code}\nsave(p, "sites.fasta")\n[[part.name, part.sites] for part in p.partitions]'
    ).value
    lines = (f"DNA, p{number} = {', '.join(str(site) for site in sites)}\n" for number, (_, sites) in enumerate(parts))
    (bench.work / "sites.part").write_text("".join(lines))


PARTITIONED = 'p = partition(load("sites.fasta"), load("sites.part"))\n'


def number_after(label: str, text: str) -> float:
    found = re.search(re.escape(label) + r"\s*(\S+)", text)
    if found is None:
        raise RuntimeError(f"the peer reported no {label}")
    return float(found[1])


def raxml(bench: Bench, *options: str) -> Run:
    models = (bench.work / "sites.part").read_text().replace("DNA,", "GTR+FC+G4,")
    (bench.work / "raxml.part").write_text(models)
    common = ["--msa", "sites.fasta", "--model", "raxml.part", "--seed", "1", "--redo", "--force", "perf_threads"]
    return bench.run([bench.peer("raxml-ng"), *common, "--threads", str(bench.threads), *options])


def iqtree(bench: Bench, *options: str) -> Run:
    common = ["-s", "sites.fasta", "-T", str(bench.threads), "-seed", "1", "-keep-ident", "-redo", "-pre", "peer"]
    return bench.run([bench.peer("iqtree2"), *common, *options])


def report_memory(bench: Bench, ours: Run, peer_name: str, peer: Run) -> None:
    sizes = f"{ours.peak_mib:.0f} MiB", f"{peer_name} {peer.peak_mib:.0f} MiB"
    bench.report("its peak memory", *sizes, f"{ours.peak_mib / peer.peak_mib:.2f} of it")


def search(bench: Bench, name: str) -> None:
    bench.peer("raxml-ng")
    prepare(bench, name)

    def rescored(tree: str) -> float:
        return number_after("Final LogLikelihood:", raxml(bench, "--evaluate", "--tree", tree, "--prefix", "re").stdout)

    peer = raxml(bench, "--search1", "--prefix", "peer")
    theirs = rescored("peer.raxml.bestTree")
    for method in ("thorough", "fast"):
        ours = bench.script(f'{PARTITIONED}ml(p, model="{DNA_MODEL}", search={method}) |> save("ours.nwk")')
        bench.report_speed(f"Partitioned ML, {method}, {name}", ours.seconds, "RAxML-NG", peer.seconds, 5)
        report_memory(bench, ours, "RAxML-NG", peer)
        own = rescored("ours.nwk")
        scores = f"{own:.2f}", f"RAxML-NG {theirs:.2f}", f"{own - theirs:+.2f}"
        bench.report("its log-likelihood", *scores, "at least -1", own - theirs >= -1)


def report_supports(bench: Bench, position: int, title: str) -> None:
    """Compares ours.nwk with peer.treefile, on the branches that both have."""
    ours, theirs = (supports(bench.work / name) for name in ("ours.nwk", "peer.treefile"))
    gaps = [abs(ours[split][position] - theirs[split][position]) for split in ours.keys() & theirs.keys()]
    mean = sum(gaps) / len(gaps)
    shared = f"{len(gaps)} of {len(theirs)} branches shared"
    bench.report(title, shared, "", f"{mean:.1f} points apart", "at most 4", mean <= 4)


def supports(path: Path) -> dict[frozenset[str], list[float]]:
    """For Newick with plain names. A split goes by its side without the first name in the alphabet."""
    open_clades: list[set[str]] = [set()]
    labelled = []
    for opening, label, name in re.findall(r"(\()|\)([^(),:;]*)|(?<=[(,])([^(),:;]+)", path.read_text().strip()):
        if opening:
            open_clades.append(set())
        elif name:
            open_clades[-1].add(name)
        else:
            clade = open_clades.pop()
            open_clades[-1] |= clade
            if label:
                labelled.append((clade, [float(number) for number in label.split("/")]))
    names = open_clades[0]
    return {frozenset(names - clade if min(names) in clade else clade): numbers for clade, numbers in labelled}


def ultrafast(bench: Bench, name: str) -> None:
    bench.peer("iqtree2")
    prepare(bench, name)
    code = f'load("sites.fasta") |> ml(model="{DNA_MODEL}") |> bootstrap(method=ultrafast) |> save("ours.nwk")'
    ours, peer = bench.script(code), iqtree(bench, "-m", DNA_MODEL, "-B", "1000")
    bench.report_speed(f"ML and 1,000 ultrafast replicates, {name}", ours.seconds, "IQ-TREE", peer.seconds, 5)
    report_supports(bench, 0, "its supports")


def study(bench: Bench) -> None:
    bench.peer("iqtree2")
    prepare(bench, "Bergsten")
    steps = "t = ml(p, model=best_model(p, merge=true).model) |> alrt |> bootstrap(method=ultrafast)"
    ours = bench.script(f'{PARTITIONED}{steps}\nsave(t, "ours.nwk")\nt.bic')
    peer = iqtree(bench, "-p", "sites.part", "-m", "MFP+MERGE", "-B", "1000", "-alrt", "1000")
    bench.report_speed("Scheme, search and both supports, Bergsten", ours.seconds, "IQ-TREE", peer.seconds, 5)
    report_supports(bench, 0, "its SH-aLRT supports")
    report_supports(bench, 1, "its ultrafast supports")
    own = float(ours.value)
    theirs = number_after("(BIC) score:", (bench.work / "peer.iqtree").read_text())
    bench.report("its BIC", f"{own:.1f}", f"IQ-TREE {theirs:.1f}", f"{own - theirs:+.1f}", "at most 0", own <= theirs)


def alone(bench: Bench, title: str, name: str, partition: str | None) -> None:
    """A large job, with no peer."""
    if bench.quick:
        return
    parts = f" |> partition(load({quoted(bench.data(partition))}))" if partition else ""
    ours = bench.script(f"(load({quoted(bench.data(name))}){parts} |> ml(search=fast)).loglik")
    bench.report(title, f"{ours.seconds:.3g} s, {ours.peak_mib:.0f} MiB", "", f"ln L {ours.value:.0f}")


CASES: dict[str, Case] = {
    **{f"search-{name}": partial(search, name=name) for name in STUDIES},
    **{f"ultrafast-{name}": partial(ultrafast, name=name) for name in ("Bergsten", "dna59")},
    "study": study,
    "Cannon": partial(
        alone,
        title="ML, fast, 212 protein parts, Cannon",
        name="Cannon_2016b.fasta.gz",
        partition="Cannon_2016b.part",
    ),
    "16S": partial(alone, title="ML, fast, 16S_gold", name="16S_gold.fasta.xz", partition=None),
}
