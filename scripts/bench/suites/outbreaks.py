"""Trees of near-identical genomes: likelihood beside CMAPLE, parsimony, growth to 100,000 genomes, and placement."""

import itertools
import random
import re
from pathlib import Path

from harness import Bench, Case, duration, quoted

SITES = 30_000
TRANSITIONS = {"a": "g", "g": "a", "c": "t", "t": "c"}


def simulate(path: Path, genomes: int) -> None:
    """A MAPLE file, and beside it the true tree with the mutations of each branch as its length.

    Each case is infected by one of the last third of the earlier ones. Sites differ in rate by a gamma distribution of
    shape 1, and each genome has three runs of 200 N.
    """
    draws = random.Random(1)
    reference = draws.choices("acgt", k=SITES)
    rates = list(itertools.accumulate(draws.expovariate(1) for _ in range(SITES)))

    def mutated(bases: dict[int, str]) -> tuple[dict[int, str], int]:
        sites = draws.choices(range(SITES), cum_weights=rates, k=draws.choice([0, 0, 0, 1, 1, 2, 3]))
        bases = dict(bases)
        for site in sites:
            old = bases.get(site, reference[site])
            bases[site] = TRANSITIONS[old] if draws.random() < 0.5 else draws.choice("acgt".replace(old, ""))
        return bases, len(sites)

    cases: list[dict[int, str]] = [{}]
    children: list[list[str]] = [[] for _ in range(genomes + 1)]
    stems = []
    with path.open("w") as out:
        out.write(f">REF\n{''.join(reference)}\n")
        for case in range(1, genomes + 1):
            source = draws.randrange(2 * case // 3, case)
            inherited, stem = mutated(cases[source])
            cases.append(inherited)
            stems.append((case, source, stem))
            bases, own = mutated(inherited)
            children[case].append(f"g{case}:{own}")
            starts = draws.sample(range(0, SITES, 200), 3)
            lines = {site: f"{base}\t{site + 1}\n" for site, base in bases.items() if site - site % 200 not in starts}
            lines.update((start, f"n\t{start + 1}\t200\n") for start in starts)
            out.write(f">g{case}\n" + "".join(lines[site] for site in sorted(lines)))
    for case, source, stem in reversed(stems):
        below = children.pop(case)
        children[source] += [f"({','.join(below)}):{stem}"] if stem else below
    path.with_suffix(".nwk").write_text(f"({','.join(children[0])});")


def simulated(bench: Bench, genomes: int) -> Path:
    path = bench.work / f"epidemic{genomes}.maple"
    if not path.with_suffix(".nwk").exists():
        simulate(path, genomes)
    return path


def with_unknown_for_ambiguous(path: Path) -> Path:
    """CMAPLE charges ln 2 for an ambiguity code, unless its tree happens to hide that row behind a fuller one."""
    masked = path.with_suffix(".masked.maple")
    masked.write_text(re.sub(r"(?im)^[^acgtn>-]\t(\d+)$", r"n\t\1\t1", path.read_text()))
    return masked


def beside_cmaple(name: str) -> Case:
    def case(bench: Bench) -> None:
        stem = name.split(".fasta")[0].split(".maple")[0]
        path = bench.simulated(f"{stem}.maple", f"load({quoted(bench.data(name))})")
        program = [bench.peer("cmaple"), "-m", "GTR", "--overwrite", "--prefix"]

        def loglik(tree: Path, rows: Path) -> float:
            run = bench.run([*program, bench.work / "rescored", "-aln", rows, "-t", tree, "--search", "FAST"])
            return float(re.findall(r"Tree log likelihood: (\S+)", run.stdout)[-1])

        peer = bench.run([*program, bench.work / stem, "-aln", path])
        inputs = [with_unknown_for_ambiguous(path), path]
        theirs = [loglik(bench.work / f"{stem}.treefile", rows) for rows in inputs]
        for search in ("thorough", "fast"):
            tree = bench.work / f"{stem}.{search}.nwk"
            ours = bench.script(f'save(ml(load({quoted(path)}), "GTR", search={search}), {quoted(tree)})')
            bench.report_speed(f"{stem}, {search}", ours.seconds, "CMAPLE", peer.seconds, 5)
            masked, whole = (loglik(tree, rows) - its for rows, its in zip(inputs, theirs, strict=True))
            outcome = f"{masked:+.1f}; with the ambiguity codes {whole:+.1f}"
            bench.report("its ln L less the peer's", "", outcome=outcome, target="-10", met=masked > -10)
            memory = [f"{run.peak_mib:.0f} MiB" for run in (ours, peer)]
            bench.report("its memory", memory[0], memory[1], target="2x", met=ours.peak_mib < 2 * peer.peak_mib)

    return case


def default_search(name: str, command: str, field: str) -> Case:
    def case(bench: Bench) -> None:
        run = bench.script(f"{command}(load({quoted(bench.data(name))})).{field}")
        outcome = f"{field} {run.value:.1f}, {run.peak_mib:.0f} MiB"
        bench.report(f"`{command}` of {name}, from the file", duration(run.seconds), outcome=outcome)

    return case


def growth(bench: Bench) -> None:
    for genomes in (1000, 10_000) if bench.quick else (10_000, 100_000):
        path = simulated(bench, genomes)
        tree = path.with_suffix(".found.nwk")
        run = bench.script(f"save(ml(load({quoted(path)})), {quoted(tree)})")
        truth = f"load({quoted(path.with_suffix('.nwk'))})"
        splits = bench.script(f"compare(load({quoted(tree)}), {truth}, quartets=false).rf").value
        true_splits = path.with_suffix(".nwk").read_text().count("(") - 1
        outcome = f"{run.peak_mib:.0f} MiB; {splits} splits differ, of {true_splits} true ones"
        bench.report(f"`ml` of {genomes:,} genomes", duration(run.seconds), outcome=outcome)
        setup = f"a = load({quoted(path)}); old = drop(load({quoted(tree)}), a.names[1..{genomes} by {genomes // 100}])"
        placing = bench.statement(setup, "p = place(old, a)", "sum([r.changes for r in p.placements])", repeats=3)
        bench.report("placing 100 of them", duration(placing.seconds), outcome=f"{placing.value} changes")
        supports = bench.statement(f"t = ml(load({quoted(path)}), start={truth}, rounds=0)", "s = alrt(t)")
        bench.report("`alrt` of the true tree", duration(supports.seconds))


CASES: dict[str, Case] = {
    "sc2_2844": beside_cmaple("sc2_2844.fasta.xz"),
    "sc2_5K": beside_cmaple("sc2_5K.maple"),
    "sc2_BA.1.17.2": beside_cmaple("sc2_BA.1.17.2.maple.gz"),
    "mpox": default_search("mpox_2000.fasta.xz", "ml", "loglik"),
    "ebola": default_search("ebola_362.fasta.xz", "ml", "loglik"),
    "parsimony": default_search("sc2_2844.fasta.xz", "parsimony", "score"),
    "growth": growth,
}
