"""BenchExec's tool-info module for bwbv."""

from benchexec import result
from benchexec.tools.template import BaseTool2

VIOLATIONS = {
    "every run ends": result.RESULT_FALSE_TERMINATION,
    "no run reaches an error": result.RESULT_FALSE_REACH,
}
TASK_OPTIONS = {"data_model": "--data-model", "integers": "--integers"}
LONGEST_TIMEOUT = 10**9


class Tool(BaseTool2):
    """bwbv proves or refutes termination, LTL properties and assertions of C programs."""

    REQUIRED_PATHS = ("../lib/libz3*",)

    def name(self) -> str:
        return "bwbv"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("bwbv", subdir=""))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="bwbv"))

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        defaults = {flag: (task.options or {}).get(key) for key, flag in TASK_OPTIONS.items()}
        defaults["--spec"] = task.property_file
        defaults["--jobs"] = rlimits.cpu_cores
        # BenchExec keeps the limits; bwbv's own time-out must not come first.
        defaults["--timeout"] = LONGEST_TIMEOUT if rlimits.cputime or rlimits.walltime else None
        given = {option.partition("=")[0] for option in options}
        flags = [
            f"{flag}={value}" for flag, value in defaults.items() if value and flag not in given
        ]
        return [executable, "prove", *options, *flags, "--", task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        match run.exit_code.value, self.get_value_from_output(run.output, "RESULT"):
            case 0, "TRUE":
                return str(result.RESULT_TRUE_PROP)
            case 1, "FALSE":
                violated = self.get_value_from_output(run.output, "property") or ""
                return str(VIOLATIONS.get(violated, "false(valid-ltl)"))
            case 3, "UNKNOWN":
                return str(result.RESULT_UNKNOWN)
            case _:
                return str(result.RESULT_ERROR)

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str | None:
        """The text after a label of the report, such as `reason` or `warning`."""
        label = f"{identifier}:"
        lines: list[str] = [line for line in output if line.startswith(label)]
        return lines[-1].removeprefix(label).strip() if lines else None
