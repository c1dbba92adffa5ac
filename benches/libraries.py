"""Scans libraries with default settings, and prints a Markdown table of statuses and costs.

Each folder has a compile_commands.json. A library is scanned with an empty cache, scanned again,
and compiled with gcc -O2. Times are CPU seconds, with those of the preprocessor.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

DATABASE = "compile_commands.json"
STATUSES = ["ends", "ends-if", "endless", "hangs", "unknown"]
SETTLED = STATUSES[:3]
COLUMNS = ["library", "loops", *(f"`{status}`" for status in STATUSES)]
COLUMNS += ["settled", "share `ends`", "skipped", "scan, s", "second scan, s", "`gcc -O2`, s"]
COLUMNS += ["scan / gcc", "memory, MB"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Row:
    name: str
    statuses: Counter[str]
    reasons: Counter[str]
    skipped: int
    first: float
    second: float
    gcc: float
    megabytes: float

    def cells(self) -> list[str]:
        loops = self.statuses.total()
        shares = [sum(self.statuses[status] for status in SETTLED), self.statuses["ends"]]
        return [
            self.name,
            *(str(count) for count in [loops, *(self.statuses[status] for status in STATUSES)]),
            *(f"{count / loops:.1%}" if loops else "" for count in shares),
            str(self.skipped),
            *(f"{seconds:.1f}" for seconds in [self.first, self.second, self.gcc]),
            f"{self.first / self.gcc:.1f}" if self.gcc else "",
            f"{self.megabytes:.0f}",
        ]


def run(command: list[str], folder: Path, output: Path, good_codes: tuple[int, ...]) -> Cost:
    with output.open("wb") as stdout:
        child = subprocess.Popen(command, cwd=folder, stdout=stdout)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in good_codes:
        sys.exit(f"{shlex.join(command)} in {folder} ended with {child.returncode}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def without_outputs(flags: list[str]) -> Iterator[str]:
    rest = iter(flags)
    for flag in rest:
        if flag in ("-o", "-MF", "-MT", "-MQ"):
            next(rest, None)
        elif not flag.startswith(("-o", "-M")):
            yield flag


def gcc_seconds(folder: Path, scratch: Path) -> float:
    seconds = 0.0
    for entry in json.loads((folder / DATABASE).read_bytes()):
        words = entry.get("arguments") or shlex.split(entry["command"])
        command = ["gcc", *without_outputs(words[1:]), "-w", "-O2", "-c", "-o", f"{scratch}/a.o"]
        seconds += run(command, folder / entry["directory"], scratch / "gcc.txt", (0,)).seconds
    return seconds


def measure(folder: Path, bwbv: str, reports: Path | None) -> Row:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scan = [bwbv, "scan", "-p", DATABASE, "--json", "--cache", f"{scratch}/cache"]
        output = (reports or scratch) / f"{folder.name}.json"
        first = run(scan, folder, output, (0, 1))
        second = run(scan, folder, scratch / "again.txt", (0, 1))
        if (scratch / "again.txt").read_bytes() != output.read_bytes():
            print(f"warning: the second scan of {folder.name} has another report", file=sys.stderr)
        report = json.loads(output.read_bytes())
        gcc = gcc_seconds(folder, scratch)
    statuses = Counter(loop["status"] for loop in report["loops"])
    unknown = (loop for loop in report["loops"] if loop["status"] == "unknown")
    # Reasons that differ only in the source that they quote count as one.
    reasons = Counter(re.sub(r"`[^`]*`", "`…`", loop["reason"]) for loop in unknown)
    skipped, megabytes = len(report["skipped"]), max(first.megabytes, second.megabytes)
    return Row(
        folder.name, statuses, reasons, skipped, first.seconds, second.seconds, gcc, megabytes
    )


def total(rows: list[Row]) -> Row:
    return Row(
        "**total**",
        sum((row.statuses for row in rows), Counter()),
        sum((row.reasons for row in rows), Counter()),
        sum(row.skipped for row in rows),
        sum(row.first for row in rows),
        sum(row.second for row in rows),
        sum(row.gcc for row in rows),
        max(row.megabytes for row in rows),
    )


def print_line(cells: list[str]) -> None:
    print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    parser.add_argument(
        "--apart",
        metavar="FOLDER",
        type=Path,
        action="append",
        default=[],
        help="one more library, listed below the total and not counted in it",
    )
    parser.add_argument("--bwbv", metavar="BINARY", default="bwbv")
    parser.add_argument("--reports", metavar="DIR", type=Path, help="keep each scan's JSON here")
    parser.add_argument("--reasons", metavar="N", type=int, default=10, help="how many to list")
    flags = parser.parse_args()
    for folder in flags.folders + flags.apart:
        if not (folder / DATABASE).is_file():
            parser.error(f"{folder} has no {DATABASE}")
    if flags.reports:
        flags.reports.mkdir(parents=True, exist_ok=True)
    bwbv = os.path.abspath(flags.bwbv) if os.sep in flags.bwbv else flags.bwbv

    def listed(folder: Path) -> Row:
        row = measure(folder.resolve(), bwbv, flags.reports)
        print_line(row.cells())
        return row

    print_line(COLUMNS)
    print_line(["---"] + ["---:"] * (len(COLUMNS) - 1))
    counted = total([listed(folder) for folder in flags.folders])
    print_line(counted.cells())
    for folder in flags.apart:
        listed(folder)
    print()
    print_line(["reason for `unknown`", "loops"])
    print_line(["---", "---:"])
    for reason, count in counted.reasons.most_common(flags.reasons):
        print_line([reason, str(count)])


if __name__ == "__main__":
    main()
