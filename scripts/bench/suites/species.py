"""`species_tree`: beside ASTRAL-IV on real gene trees, and growth on simulated ones."""

import gzip
import math
import random
import re

from harness import Bench, Case, duration, pop_any, quoted


def beside_astral(name: str) -> Case:
    def case(bench: Bench) -> None:
        genes, astral = bench.data(name), bench.peer("astral4")
        ours = bench.script(f"species_tree(load({quoted(genes)})).quartets", repeats=3)
        if genes.suffix == ".gz":
            plain = bench.work / genes.stem
            plain.write_bytes(gzip.decompress(genes.read_bytes()))
            genes = plain
        log = bench.work / "astral.log"
        command = '"$0" -t "$1" -i "$2" -o /dev/null 2> "$3"'
        peer = bench.run(["sh", "-c", command, astral, str(bench.threads), genes, log])
        score = max(float(found) for found in re.findall(r"[Ss]core: *([0-9.]+)", log.read_text()))
        bench.report_speed(f"`species_tree` on {name}", ours.seconds, "ASTRAL-IV", peer.seconds, 5)
        bench.report(f"quartets of {name}", f"{ours.value:,}", f"ASTRAL-IV {score:,.0f}", met=ours.value >= score)

    return case


def coalescent(species: int, genes: int, draws: random.Random) -> tuple[str, list[str]]:
    """A Yule tree whose branches are one coalescent unit long on average, and genes in it that lack a tenth of it."""
    open_nodes, heights, joins = list(range(species)), [0.0] * species, list[tuple[int, int]]()
    while len(open_nodes) > 1:
        heights.append(heights[-1] + draws.expovariate(0.5 * len(open_nodes)))
        joins.append((pop_any(open_nodes, draws), pop_any(open_nodes, draws)))
        open_nodes.append(len(heights) - 1)
    ends = {child: heights[species + nth] for nth, pair in enumerate(joins) for child in pair}

    def gene() -> str:
        lineages = [[f"s{leaf}"] if draws.random() < 0.9 else [] for leaf in range(species)]
        for node, (first, second) in enumerate(joins, species):
            own, time = lineages[first] + lineages[second], heights[node]
            while len(own) > 1:
                time += draws.expovariate(len(own) * (len(own) - 1) / 2)
                if time > ends.get(node, math.inf):
                    break
                own.append(f"({pop_any(own, draws)},{pop_any(own, draws)})")
            lineages.append(own)
        return lineages[-1][0] + ";"

    truth = [f"s{leaf}" for leaf in range(species)]
    for first, second in joins:
        truth.append(f"({truth[first]},{truth[second]})")
    return truth[-1] + ";", [gene() for _ in range(genes)]


def growth(bench: Bench) -> None:
    for species, genes in ((50, 100),) if bench.quick else ((100, 1000), (1000, 100), (1000, 1000)):
        truth, trees = coalescent(species, genes, random.Random(1))
        path = bench.work / f"genes_{species}_{genes}.nwk"
        path.write_text("\n".join(trees))
        run = bench.script(f'compare(species_tree(load({quoted(path)})), newick("{truth}"), quartets=false).nrf')
        outcome = f"{run.value:.1%} of the branches wrong, {run.peak_mib:.0f} MiB"
        bench.report(f"`species_tree` on {species:,} species, {genes:,} genes", duration(run.seconds), outcome=outcome)


CASES: dict[str, Case] = {
    "mammals": beside_astral("song_mammals.424.gene.tre"),
    "plants": beside_astral("1KP-genetrees-BS10.tre.gz"),
    "growth": growth,
}
