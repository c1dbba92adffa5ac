"""Tests `bwbv prove --reach` on programs that check themselves, and that pass under gcc.

`torture FOLDER` takes those of gcc.c-torture/execute, and `csmith COUNT` makes random ones. Each
verdict is printed as it comes, unless it is as expected, and the counts come last.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

NO_VOLATILE = ["-Dvolatile=", "-D__volatile=", "-D__volatile__="]
ABORT_IS_ERROR = ["-Dabort=reach_error", "-D__builtin_abort=reach_error"]
FLOATING = re.compile(r"\b(float|double|_Float\d+x?|__float\d+|_Decimal\d+)\b")
OWN_FLAGS = re.compile(r"dg-(additional-)?options|dg-add-options")
CSMITH_FLAGS = ["--no-argc", "--no-volatiles"]
CHECKSUM_CALL = "platform_main_end(crc32_context ^ 0xFFFFFFFFUL, print_hash_value);"
GCC_SECONDS = 1


@dataclass(frozen=True)
class Result:
    name: str
    # What gcc's run shows.
    holds: bool
    # A verdict, `refused` or `crash`.
    answer: str
    note: str

    def is_wrong(self) -> bool:
        return self.answer in ("crash", str(not self.holds).upper())


@dataclass(frozen=True)
class Verifier:
    command: list[str]

    def prove(self, program: Path, holds: bool, flags: list[str]) -> Result:
        done = subprocess.run(
            [*self.command, str(program), *flags], capture_output=True, check=False
        )
        complaint = done.stderr.decode(errors="replace").partition("\n")[0]
        if done.returncode not in (0, 1, 3):
            answer = "refused" if done.returncode == 2 else "crash"
            return Result(program.name, holds, answer, complaint)
        report = json.loads(done.stdout)
        reason = report["reason"] or {"kind": "", "message": ""}
        answer = "crash" if reason["kind"] == "internal" else report["verdict"].upper()
        return Result(program.name, holds, answer, reason["message"])


def output_under_gcc(program: Path, flags: list[str]) -> str | None:
    """None unless it compiles, and soon exits with 0."""
    with tempfile.TemporaryDirectory() as scratch:
        binary = f"{scratch}/a.out"
        build = ["gcc", "-w", *flags, str(program), "-o", binary, "-lm"]
        try:
            subprocess.run(build, capture_output=True, check=True)
            done = subprocess.run(
                [binary],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
                cwd=scratch,
                timeout=GCC_SECONDS,
            )
        except subprocess.SubprocessError:
            return None
    return done.stdout.decode(errors="replace")


def torture(program: Path, verifier: Verifier) -> list[Result]:
    text = program.read_text(errors="replace")
    included = (program.parent / name for name in re.findall(r'#\s*include\s*"(.*\.c)"', text))
    whole = text + "".join(path.read_text(errors="replace") for path in included if path.exists())
    if FLOATING.search(whole) or OWN_FLAGS.search(text) or program.with_suffix(".x").exists():
        return []
    if output_under_gcc(program, NO_VOLATILE) is None:
        return []
    return [verifier.prove(program, True, [*NO_VOLATILE, *ABORT_IS_ERROR])]


def csmith(seed: int, verifier: Verifier, headers: str) -> list[Result]:
    """Asserts gcc's checksum, and then another."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / f"seed{seed}.c"
        make = ["csmith", *CSMITH_FLAGS, "--seed", str(seed), "--output", str(program)]
        if subprocess.run(make, cwd=scratch, capture_output=True, check=False).returncode != 0:
            return []
        flags = [f"-I{headers}"]
        printed = re.search(r"checksum = (\w+)", output_under_gcc(program, flags) or "")
        if not printed:
            return []
        check = "if ((crc32_context ^ 0xFFFFFFFFUL) != CHECKSUM) reach_error();"
        program.write_text(program.read_text().replace(CHECKSUM_CALL, check))
        right = int(printed[1], 16)
        return [
            verifier.prove(program, checksum == right, [*flags, f"-DCHECKSUM={checksum}u"])
            for checksum in (right, right ^ 1 << seed % 32)
        ]


def results(jobs: int, tests: Iterable[Callable[[], list[Result]]], most: int) -> list[Result]:
    """Stops once so many programs that pass have been tried."""
    found: list[Result] = []
    with ThreadPoolExecutor(jobs) as pool:
        for own in pool.map(lambda test: test(), tests):
            for result in own:
                if result.answer != str(result.holds).upper():
                    print(f"{result.name}: {result.answer}: {result.note}", flush=True)
            found += own
            if sum(result.holds for result in found) >= most:
                pool.shutdown(cancel_futures=True)
                break
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bwbv", metavar="BINARY", default="bwbv")
    parser.add_argument("--integers", default="wrap", help="as gcc's runs have it, by default")
    parser.add_argument("--parallel", metavar="N", type=int, default=os.cpu_count() or 1)
    suites = parser.add_subparsers(dest="suite", required=True)
    of_gcc = suites.add_parser("torture")
    of_gcc.add_argument("paths", metavar="PATH", type=Path, nargs="+", help="folders or files")
    of_gcc.set_defaults(timeout=5)
    random = suites.add_parser("csmith")
    random.add_argument("count", metavar="COUNT", type=int)
    random.add_argument("--seed", metavar="FIRST", type=int, default=1)
    random.add_argument("--headers", metavar="DIR", default="/usr/include/csmith")
    random.set_defaults(timeout=10)
    flags = parser.parse_args()

    limits = ["--timeout", str(flags.timeout), "--jobs", "1", "--integers", flags.integers]
    verifier = Verifier([flags.bwbv, "prove", "--reach", "--json", *limits])
    if flags.suite == "torture":
        listed = (sorted(path.glob("*.c")) if path.is_dir() else [path] for path in flags.paths)
        tests = [partial(torture, path, verifier) for paths in listed for path in paths]
        found = results(flags.parallel, tests, len(tests))
    else:
        seeds = range(flags.seed, flags.seed + 2 * flags.count)
        tests = [partial(csmith, seed, verifier, flags.headers) for seed in seeds]
        found = results(flags.parallel, tests, flags.count)

    for holds, title in [(True, "pass under gcc"), (False, "assert another checksum")]:
        counts = Counter(result.answer for result in found if result.holds == holds)
        shares = (f"{n} {answer} ({n / counts.total():.1%})" for answer, n in counts.most_common())
        if counts:
            print(f"{counts.total()} programs {title}: {', '.join(shares)}")
    sys.exit(any(result.is_wrong() for result in found))


if __name__ == "__main__":
    main()
