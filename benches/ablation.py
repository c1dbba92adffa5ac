"""Switches off each part of the search in turn, and prints what that loses, as a Markdown table.

`prove` takes task definitions, and test programs with `//=` lines. It runs each on one thread, and
again only where the part was tried. `scan` takes folders with a compile_commands.json. Times are
CPU seconds.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

# In `scan/src/proof`. What `prove` has tried, it says itself.
TIERS = ["glance", "alone-first", "alone-after", "callers"]
STRENGTH = {"ends": 2, "ends-if": 1}


@dataclass(frozen=True)
class Run:
    code: int
    stdout: str
    stderr: str
    seconds: float

    @property
    def tried(self) -> list[str]:
        found = re.search(r"^tried: (.*)$", self.stderr, re.MULTILINE)
        return found[1].split() if found else []


def run(command: list[str], without: str, folder: Path | None = None) -> Run:
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        environment = os.environ | {"BWBV_WITHOUT": without}
        child = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=environment, cwd=folder)
        _, status, usage = os.wait4(child.pid, 0)
        stdout.seek(0)
        stderr.seek(0)
        code = os.waitstatus_to_exitcode(status)
        return Run(code, stdout.read(), stderr.read(), usage.ru_utime + usage.ru_stime)


def tasks_in(folder: Path) -> list[str]:
    """Each as the arguments of `prove`."""
    tasks = [shlex.quote(str(task)) for task in sorted(folder.rglob("*.yml"))]
    for program in sorted(folder.rglob("*.c")):
        cases = re.findall(r"^//= (?:TRUE|FALSE)(.*)$", program.read_text("latin-1"), re.MULTILINE)
        tasks += [shlex.quote(str(program)) + flags for flags in cases]
    return tasks


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def ablate_tasks(flags: argparse.Namespace, tasks: list[str]) -> None:
    def prove(task: str, without: str) -> Run:
        limits = ["--jobs", "1", "--timeout", str(flags.timeout)]
        return run([flags.bwbv, "prove", "-v", *limits, *shlex.split(task)], without)

    def each(work: Callable[[str], Run], some: Iterable[str]) -> list[Run]:
        with ThreadPoolExecutor(flags.parallel) as pool:
            return list(pool.map(work, some))

    runs = zip(tasks, each(lambda task: prove(task, ""), tasks), strict=True)
    usual = {task: one for task, one in runs if one.code in (0, 1)}
    seconds = sum(one.seconds for one in usual.values())
    print(f"{len(usual)} of {len(tasks)} tasks are settled, in {seconds:.0f} s.\n")
    row("without", "tasks run again", "lost", "s, on the others", "s, with it")
    row("---", *["---:"] * 4)

    def ablate(names: str) -> None:
        tried = [task for task, one in usual.items() if set(names.split(",")) & set(one.tried)]
        tried.sort(key=lambda task: usual[task].seconds)
        again: dict[str, Run] = {}
        lost: list[str] = []
        while len(again) < len(tried) and len(lost) < flags.enough:
            batch = tried[len(again) :][: 4 * flags.parallel]
            again.update(zip(batch, each(lambda task: prove(task, names), batch), strict=True))
            lost = [task for task, one in again.items() if one.code != usual[task].code]
        kept = [task for task in again if task not in lost]
        times = (f"{sum(runs[task].seconds for task in kept):.1f}" for runs in (again, usual))
        row(f"`{names}`", f"{len(again)} of {len(tried)}", len(lost), *times)
        slower = [task for task in kept if again[task].seconds > 2 * usual[task].seconds + 0.1]
        print(names, "loses", lost, "and slows", slower, file=sys.stderr, flush=True)

    for names in flags.without or sorted({name for one in usual.values() for name in one.tried}):
        ablate(names)


def ablate_libraries(flags: argparse.Namespace, folders: list[Path]) -> None:
    def scan(without: str) -> tuple[list[int], float]:
        command = [flags.bwbv, "scan", "--json", "--no-cache", "--jobs", str(flags.parallel)]
        runs = [run(command, without, folder) for folder in folders]
        loops = [loop for one in runs for loop in json.loads(one.stdout)["loops"]]
        return [STRENGTH.get(loop["status"], 0) for loop in loops], sum(one.seconds for one in runs)

    usual, seconds = scan("")
    print(f"{len(usual)} loops are scanned in {seconds:.0f} s.\n")
    row("without", "loops with a weaker status", "with a stronger one", "s")
    row("---", *["---:"] * 3)
    for name in flags.without or TIERS:
        again, seconds = scan(name)
        pairs = list(zip(again, usual, strict=True))
        weaker, stronger = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        row(f"`{name}`", weaker, stronger, f"{seconds:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["prove", "scan"])
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--bwbv", default="bwbv", metavar="BINARY")
    parser.add_argument("--timeout", type=float, default=10, help="for one task")
    parser.add_argument("--parallel", type=int, default=os.cpu_count(), metavar="N")
    parser.add_argument(
        "--without", action="append", metavar="NAMES", help="only these, between commas"
    )
    parser.add_argument(
        "--enough", type=int, default=5, metavar="N", help="stop once a part has won N tasks"
    )
    flags = parser.parse_args()
    if os.sep in flags.bwbv:
        flags.bwbv = os.path.abspath(flags.bwbv)
    if flags.command == "scan":
        ablate_libraries(flags, flags.folders)
    else:
        ablate_tasks(flags, [task for folder in flags.folders for task in tasks_in(folder)])


if __name__ == "__main__":
    main()
