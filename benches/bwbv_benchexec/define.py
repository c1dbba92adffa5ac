"""Writes a benchmark definition for folders of tasks.

BenchExec takes one property file for each block of tasks, and in an LTL suite each task has its
own, so there is a block for each property file.
"""

import argparse
import glob
import os
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import yaml

TOOLS = {"bwbv": "bwbv_benchexec.tool", "ultimate": "ultimateautomizer"}


def property_files(task: Path) -> list[Path]:
    """Those that a task lists, by name or by a glob; none if the file is no task."""
    try:
        content = yaml.safe_load(task.read_bytes())
    except (OSError, yaml.YAMLError):
        return []
    if not isinstance(content, dict) or "input_files" not in content:
        return []
    entries = [entry for entry in content.get("properties") or [] if isinstance(entry, dict)]
    names = [str(entry["property_file"]) for entry in entries if "property_file" in entry]
    matches = (sorted(glob.glob(name, root_dir=task.parent)) or [name] for name in names)
    return [(task.parent / name).resolve() for names in matches for name in names]


def tasks_by_property(folders: list[Path]) -> dict[Path, list[Path]]:
    tasks = defaultdict(list)
    for task in sorted({task for folder in folders for task in folder.rglob("*.yml")}):
        for property_file in dict.fromkeys(property_files(task)):
            tasks[property_file].append(task)
    return tasks


def definition(
    tasks: dict[Path, list[Path]], tool: str, seconds: int, base: Path
) -> ElementTree.ElementTree:
    def pattern(path: Path) -> str:
        return glob.escape(os.path.relpath(path, base))

    benchmark = ElementTree.Element("benchmark", tool=TOOLS[tool], timelimit=f"{seconds} s")
    ElementTree.SubElement(benchmark, "rundefinition", name=tool)
    for property_file, members in tasks.items():
        block = ElementTree.SubElement(benchmark, "tasks")
        for task in members:
            ElementTree.SubElement(block, "include").text = pattern(task)
        ElementTree.SubElement(block, "propertyfile").text = pattern(property_file)
    ElementTree.indent(benchmark)
    benchmark.tail = "\n"
    return ElementTree.ElementTree(benchmark)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    parser.add_argument("--output", metavar="OUT.xml", type=Path, required=True)
    parser.add_argument("--tool", choices=TOOLS, default="bwbv")
    parser.add_argument("--timeout", metavar="SECONDS", type=int, default=60)
    flags = parser.parse_args()
    if flags.output.suffix != ".xml":
        parser.error("the output's name must end in .xml")
    tasks = tasks_by_property(flags.folders)
    if not tasks:
        parser.error("the folders hold no task definition (.yml) with a property")
    tree = definition(tasks, flags.tool, flags.timeout, flags.output.parent)
    tree.write(flags.output, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    main()
