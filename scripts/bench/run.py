#!/usr/bin/env python3
"""Builds physh and times it beside its peers. Prints a Markdown table; docs/performance.md has the method."""

import argparse
import importlib
import subprocess
import sys
from pathlib import Path

from harness import Bench, Case, Skip

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent


def all_cases() -> dict[str, Case]:
    suites = sorted(path.stem for path in (HERE / "suites").glob("[a-z]*.py"))
    modules = {suite: importlib.import_module(f"suites.{suite}") for suite in suites}
    return {f"{suite}:{name}": case for suite, module in modules.items() for name, case in module.CASES.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chosen", nargs="*", metavar="SUITE[:CASE]", help="what to run (default: everything)")
    parser.add_argument("--list", action="store_true", help="name the cases")
    parser.add_argument("--data", type=Path, help="the folder with the public data sets")
    parser.add_argument("--work", type=Path, default=PROJECT / "target/bench", help="the folder for simulated inputs")
    parser.add_argument("--physh", type=Path, help="a binary to time, in place of a new release build")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--quick", action="store_true", help="small inputs, to see that the cases run")
    arguments = parser.parse_args()
    cases = all_cases()
    if arguments.list:
        print("\n".join(cases))
        return
    for word in arguments.chosen:
        if not any(word in (name, name.split(":")[0]) for name in cases):
            parser.error(f"there is no suite or case {word}; see --list")
    if arguments.physh is None:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=PROJECT, check=True)
    arguments.work.mkdir(parents=True, exist_ok=True)
    physh = (arguments.physh or PROJECT / "target/release/physh").resolve()
    data = arguments.data.resolve() if arguments.data else None
    bench = Bench(physh, arguments.work.resolve(), data, arguments.threads, arguments.quick)
    print("| Job | physh | Peer | Outcome | Target | |\n|---|---|---|---|---|---|")
    failed = False
    for name, case in cases.items():
        if arguments.chosen and not {name, name.split(":")[0]} & set(arguments.chosen):
            continue
        try:
            case(bench)
        except Skip as reason:
            bench.report(name, "not run", str(reason))
        except RuntimeError as error:
            failed = True
            print(f"{name} failed: {error}", file=sys.stderr)
    sys.exit(failed)


if __name__ == "__main__":
    main()
