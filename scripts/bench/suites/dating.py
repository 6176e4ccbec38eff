"""`clock` and `date`: beside TreeTime on real outbreaks, against the truth on simulated ones, and growth."""

import gzip
import math
import random
import re
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Case, duration, pop_any, quoted

SITES = 10_000
RATE = 1e-3


def beside_treetime(name: str, sheet: str, sites: int) -> Case:
    def case(bench: Bench) -> None:
        bench.require_module("treetime")
        tree, dates = bench.data(f"{name}.nwk"), bench.data(sheet)
        fit = f"x = date(load({quoted(tree)}), dates=load({quoted(dates)}), sites={sites}, outliers=ignore)"
        ours = bench.script(f"{fit}; [x.rate, x.origin]", repeats=5)
        if dates.suffix == ".gz":
            plain = bench.work / dates.stem
            plain.write_bytes(gzip.decompress(dates.read_bytes()))
            dates = plain
        folder = bench.work / f"treetime_{name}"
        options: list[str | Path] = ["--tree", tree, "--dates", dates, "--sequence-length", str(sites)]
        peer = bench.run([sys.executable, "-m", "treetime", *options, "--rng-seed", "1", "--outdir", folder])
        rate = re.search(r"--rate:\s*(\S+)", (folder / "molecular_clock.txt").read_text())
        rows = [line.split("\t") for line in (folder / "dates.tsv").read_text().splitlines()[1:]]
        if rate is None:
            raise RuntimeError("TreeTime gave no rate")
        bench.report_speed(f"`date` on {name}", ours.seconds, "TreeTime", peer.seconds, 100)
        theirs = f"TreeTime {float(rate[1]):.3g}, {float(rows[0][2]):.2f}"
        bench.report(f"rate and root date of {name}", f"{ours.value[0]:.3g}, {ours.value[1]:.2f}", theirs)

    return case


@dataclass
class Outbreak:
    """The nodes of a tree, each after its children. The leaves come first."""

    dates: list[float]
    children: list[tuple[int, ...]]

    @staticmethod
    def draw(leaves: int, years: float, draws: random.Random) -> "Outbreak":
        """The coalescent of an epidemic that grows a hundredfold while it is sampled."""
        growth = math.log(100) / years
        samples = sorted(2020 + draws.uniform(0, years) for _ in range(leaves))
        outbreak = Outbreak(samples[:], [()] * leaves)
        now, open_lineages = samples[-1], list[int]()
        while samples or len(open_lineages) > 1:
            pairs = len(open_lineages) * (len(open_lineages) - 1) / 2
            size = years * leaves / 1000 * math.exp(growth * (now - 2020))
            wait = math.log1p(draws.expovariate(1) * growth * size / pairs) / growth if pairs else math.inf
            if samples and now - wait < samples[-1]:
                now = samples.pop()
                open_lineages.append(len(samples))
                continue
            now -= wait
            outbreak.children.append(tuple(pop_any(open_lineages, draws) for _ in range(2)))
            outbreak.dates.append(now)
            open_lineages.append(len(outbreak.dates) - 1)
        return outbreak

    def write(self, stem: Path, variation: float, vague: float, draws: random.Random) -> str:
        """Writes the tree with counted changes as lengths, and a sheet. Gives the code that loads both."""
        texts: dict[int, str] = {}
        for node, children in enumerate(self.children):
            branches = []
            for child in children:
                rate = RATE * draws.lognormvariate(-(variation**2) / 2, variation)
                changes = poisson(rate * SITES * (self.dates[child] - self.dates[node]), draws)
                branches.append(f"{texts.pop(child)}:{changes / SITES}")
            texts[node] = (f"({','.join(branches)})" if children else "") + f"n{node}"
        tree, sheet = stem.with_suffix(".nwk"), stem.with_suffix(".csv")
        tree.write_text("".join(texts.values()) + ";")
        rows = [
            f"n{leaf},{math.floor(date) if draws.random() < vague else date}\n"
            for leaf, date in enumerate(self.dates)
            if not self.children[leaf]
        ]
        sheet.write_text("name,date\n" + "".join(rows))
        return f"t = load({quoted(tree)}); m = load({quoted(sheet)})"


def poisson(mean: float, draws: random.Random) -> int:
    count, time = 0, draws.expovariate(1)
    while time < mean:
        count, time = count + 1, time + draws.expovariate(1)
    return count


def accuracy(bench: Bench, first_seed: int = 1000) -> None:
    settings = [
        ("2 years, a strict clock", 2, 0.0, 0.0),
        ("10 years, a strict clock", 10, 0.0, 0.0),
        ("10 years, half the dates only a year", 10, 0.0, 0.5),
        ("10 years, rates that vary by 40%", 10, 0.4, 0.0),
    ]
    for label, years, variation, vague in settings:
        ratios, root_errors, node_errors = [], [], []
        held: dict[str, list[bool]] = {"rate": [], "root": [], "nodes": []}
        for seed in range(first_seed, first_seed + (5 if bench.quick else 200)):
            draws = random.Random(seed)
            outbreak = Outbreak.draw(200, years, draws)
            loading = outbreak.write(bench.work / "outbreak", variation, vague, draws)
            fit = f"x = date(t, dates=m, sites={SITES}); n = nodes(x)"
            columns = 'n.names, column(n, "date"), column(n, "earliest"), column(n, "latest")'
            found = bench.script(f"{loading}; {fit}; [x.rate, x.rate_interval, x.origin, x.origin_interval, {columns}]")
            rate, rates, origin, origins, *nodes = found.value
            ratios.append(rate / RATE)
            root_errors.append(abs(origin - outbreak.dates[-1]))
            held["rate"].append(rates[0] <= RATE <= rates[1])
            held["root"].append(origins[0] <= outbreak.dates[-1] <= origins[1])
            for name, date, earliest, latest in zip(*nodes, strict=True):
                if name[1:].isdigit() and outbreak.children[int(name[1:])]:
                    true = outbreak.dates[int(name[1:])]
                    node_errors.append(abs(date - true))
                    held["nodes"].append(earliest is not None and earliest <= true <= latest)
        errors = (
            f"root {365 * statistics.mean(root_errors):.0f} days, nodes {365 * statistics.mean(node_errors):.0f} days"
        )
        shares = ", ".join(f"{what} {statistics.mean(truths):.0%}" for what, truths in held.items())
        ours = f"rate {statistics.mean(ratios):.3f} of the true one; errors: {errors}"
        bench.report(f"200 samples over {label}", ours, outcome=f"intervals hold the {shares}")


def growth(bench: Bench) -> None:
    for leaves in (1000, 10_000) if bench.quick else (10_000, 100_000):
        draws = random.Random(1)
        loading = Outbreak.draw(leaves, 2, draws).write(bench.work / f"outbreak{leaves}", 0.0, 0.0, draws)
        for command, call in (("clock", "clock(t, dates=m)"), ("date", f"date(t, dates=m, sites={SITES})")):
            run = bench.script(f"{loading}; {call}.rate", repeats=3)
            outcome = f"rate {run.value / RATE:.3f} of the true one, {run.peak_mib:.0f} MiB"
            bench.report(f"`{command}` on {leaves:,} leaves", duration(run.seconds), outcome=outcome)


CASES: dict[str, Case] = {
    "h3n2": beside_treetime("h3n2_na_200", "h3n2_na_200.metadata.csv", 1407),
    "ebola": beside_treetime("ebola_362", "ebola_362.metadata.tsv", 19_006),
    "dengue": beside_treetime("dengue_2000", "dengue_2000.metadata.tsv.gz", 10_723),
    "accuracy": accuracy,
    "growth": growth,
}
