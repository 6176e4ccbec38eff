"""Maximum likelihood against IQ-TREE 2, which also rescores every tree.

Its default search takes minutes, so it is stopped at `CAP` times our own time. The ratio is then a
lower bound, and its best tree so far is the one that is scored. With BENCH_UNCAPPED set in the
environment it runs to its end, and with BENCH_RAXML so does RAxML, as a further peer.
"""

import os
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness import Bench, Case, Run, Skip, quoted

DNA_MODEL = "GTR+F+G4"
PROTEIN_MODEL = "LG+G4"
CAP = 4
# Rescoring stops short of the optimum by about this much, so it can order equal trees either way.
RESCORING_NOISE = 0.05


@dataclass(frozen=True)
class Job:
    name: str
    path: Path
    model: str


def job_for(bench: Bench, name: str) -> Job:
    bench.peer("iqtree2")
    model = PROTEIN_MODEL if name.startswith("protein") else DNA_MODEL
    if not bench.quick:
        return Job(f"{name}.phy", bench.data(f"{name}.phy"), model)
    evolved = f'random_tree(8, seed=1) |> simulate(sites=200, model="{model}", seed=1)'
    return Job("8 simulated taxa", bench.simulated(f"small_{model[:2]}.fasta", evolved), model)


def iqtree(bench: Bench, job: Job, prefix: str, *options: str, timeout: float | None = None) -> Run:
    for stale in bench.work.glob(f"{prefix}.*"):
        stale.unlink()
    common = ["-s", str(job.path), "-m", job.model, "-T", str(bench.threads), "-seed", "1", "-keep-ident"]
    return bench.run([bench.peer("iqtree2"), *common, "-pre", prefix, *options], timeout=timeout)


def best_score(run: Run) -> float:
    found = re.search(r"BEST SCORE FOUND : (\S+)", run.stdout)
    if found is None:
        raise RuntimeError("IQ-TREE reported no score")
    return float(found[1])


def rescored(bench: Bench, job: Job, tree: str) -> float:
    return best_score(iqtree(bench, job, "rescored", "-te", tree))


def search(bench: Bench, job: Job, method: str) -> Run:
    return bench.script(f'load({quoted(job.path)}) |> ml(model="{job.model}", search={method}) |> save("ours.nwk")')


def report_scores(bench: Bench, ours: float, peer_name: str, peer: float, allowed: float | None) -> None:
    target = "" if allowed is None else f"at least {0 - allowed:g}"
    met = None if allowed is None else ours - peer >= -max(allowed, RESCORING_NOISE)
    bench.report("its log-likelihood", f"{ours:.2f}", f"{peer_name} {peer:.2f}", f"{ours - peer:+.2f}", target, met)


def fast(bench: Bench, name: str) -> None:
    job = job_for(bench, name)
    ours, peer = search(bench, job, "fast"), iqtree(bench, job, "peer", "--fast")
    has_target = job.model == DNA_MODEL
    title = f"ML, fast, {job.model}, {job.name}"
    bench.report_speed(title, ours.seconds, "IQ-TREE --fast", peer.seconds, 1 if has_target else None)
    scores = rescored(bench, job, "ours.nwk"), rescored(bench, job, "peer.treefile")
    report_scores(bench, scores[0], "IQ-TREE --fast", scores[1], 0 if has_target else None)


def raxml(bench: Bench, job: Job) -> float:
    for stale in bench.work.glob("RAxML_*.peer"):
        stale.unlink()
    model = "GTRGAMMA" if job.model == DNA_MODEL else "PROTGAMMALG"
    options = ["-T", str(max(2, bench.threads)), "-m", model, "-p", "1", "-s", str(job.path), "-n", "peer"]
    bench.run([bench.peer("raxmlHPC-PTHREADS-AVX"), *options])
    return rescored(bench, job, "RAxML_bestTree.peer")


def thorough(bench: Bench, name: str) -> None:
    job = job_for(bench, name)
    ours = search(bench, job, "thorough")
    cap = None if os.environ.get("BENCH_UNCAPPED") else max(CAP * ours.seconds, 10)
    peer = iqtree(bench, job, "peer", timeout=cap)
    has_target = job.model == DNA_MODEL
    title = f"ML, thorough, {job.model}, {job.name}"
    bench.report_speed(title, ours.seconds, "IQ-TREE", peer.seconds, 3 if has_target else None, capped=peer.timed_out)
    if not (bench.work / "peer.treefile").exists():
        raise Skip("IQ-TREE had written no tree when it was stopped")
    peers = {"IQ-TREE so far" if peer.timed_out else "IQ-TREE": rescored(bench, job, "peer.treefile")}
    if os.environ.get("BENCH_RAXML"):
        peers["RAxML"] = raxml(bench, job)
    best = max(peers, key=lambda peer_name: peers[peer_name])
    report_scores(bench, rescored(bench, job, "ours.nwk"), best, peers[best], 1 if has_target else None)


def fit(bench: Bench, name: str) -> None:
    job = job_for(bench, name)
    tree = bench.simulated(f"{job.path.stem}_nj.nwk", f"load({quoted(job.path)}) |> dist |> nj(negative=zero)")
    code = f'likelihood(load({quoted(tree)}), load({quoted(job.path)}), model="{job.model}").loglik'
    ours, peer = bench.script(code, repeats=3), iqtree(bench, job, "peer", "-te", str(tree))
    has_target = job.model == DNA_MODEL
    title = f"Fitting {job.model} to a fixed tree, {job.name}"
    bench.report_speed(title, ours.seconds, "IQ-TREE", peer.seconds, 2 if has_target else None)
    share = ours.peak_mib / peer.peak_mib
    sizes = f"{ours.peak_mib:.0f} MiB", f"IQ-TREE {peer.peak_mib:.0f} MiB"
    target, met = ("at most 2", share <= 2) if has_target else ("", None)
    bench.report("its peak memory", *sizes, f"{share:.2f} of it", target, met)
    report_scores(bench, float(ours.value), "IQ-TREE", best_score(peer), None)


SEARCHED = ("dna59", "dna101", "dna150", "dna354", "protein140")

CASES: dict[str, Case] = {
    **{f"fit-{name}": partial(fit, name=name) for name in ("dna500", "protein140")},
    **{f"fast-{name}": partial(fast, name=name) for name in SEARCHED},
    **{f"thorough-{name}": partial(thorough, name=name) for name in SEARCHED},
}
