"""What launch lets pass without a word: a misspelt argument, and a process that fails."""

import difflib
import functools
import sys
from pathlib import Path

from launch import Action, LaunchContext
from launch.actions import RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.launch_description_sources import get_launch_description_from_python_launch_file
from launch.logging import get_logger

PACKAGE = "balance_controller"
_GIVEN = f"{PACKAGE}_given_arguments"
# What launch and launch_ros keep among the arguments for their own use.
_OF_LAUNCH = {
    *("emulate_tty", "launch-prefix", "launch-prefix-filter", "sigkill_timeout", "sigterm_timeout"),
    *("global_params", "ros_namespace", "ros_remaps"),
}
# Names from other packages, which no likeness of spelling would catch.
_ELSEWHERE = {
    "params_file": ("config", "config_file", "param", "params", "parameters", "yaml"),
    "namespace": ("ns", "__ns"),
    "use_sim_time": ("sim", "use_sim"),
}
_LIKENESS = 0.7  # of difflib; two swapped letters in a name of five give 0.8


def guard(context: LaunchContext) -> list[Action]:
    """Check the arguments of the current launch file, and make a failure its exit status.

    A file that another includes sees that one's arguments and processes as well, so it only warns,
    and only this package's processes count.
    """
    given = context.launch_configurations.keys() - _OF_LAUNCH
    context.extend_globals({_GIVEN: given})
    file = Path(getattr(context.locals, "current_launch_file_path", ""))
    if file.suffix != ".py":
        return []
    description = get_launch_description_from_python_launch_file(str(file))
    known = [argument.name for argument in description.get_launch_arguments()]
    included = _is_included(file)
    for name in sorted(given.difference(known)):
        meant = _meant(name, known)
        problem = f"{file.name} has no argument '{name}'"
        if meant and not included:
            raise ValueError(f"{problem}; did you mean '{meant}'?")
        if meant and meant not in given:
            warn(f"{problem}; if it is not for another file, write '{meant}'")
        elif not included:
            warn(f"{problem}, only {', '.join(known)}; a node's parameters go in params_file")
    on_exit = functools.partial(_note_failure, only_ours=included)
    return [RegisterEventHandler(OnProcessExit(on_exit=on_exit))]


def was_given(context: LaunchContext, name: str) -> bool:
    """Whether the value of an argument is the user's, and not its default."""
    return name in getattr(context.locals, _GIVEN, ())


def warn(text: str) -> None:
    """Write a warning to the log of the launch."""
    get_logger(PACKAGE).warning(text)


def _meant(name: str, known: list[str]) -> str:
    name = name.lower().replace("-", "_")
    close = difflib.get_close_matches(name, known, 1, _LIKENESS)
    close += [ours for ours in known if name in _ELSEWHERE.get(ours, ())]
    close += [ours for ours in known if name.startswith(f"{ours}_") or name.endswith(f"_{ours}")]
    return close[0] if close else ""


def _is_included(file: Path) -> bool:
    """Whether `ros2 launch` was given another file. The context does not tell."""
    words = sys.argv[1:]
    if "launch" not in words or (PACKAGE in words and file.name in words):
        return False
    return file.resolve() not in (Path(word).resolve() for word in words if ":=" not in word)


def _note_failure(event: ProcessExited, context: LaunchContext, *, only_ours: bool) -> None:
    """launch returns 1 once its loop has reported an error. Raising would also stop the rest."""
    counts = not only_ours or any(Path(word).parent.name == PACKAGE for word in event.cmd)
    if counts and event.returncode and not context.is_shutdown:
        message = f"{event.process_name} ended with status {event.returncode}"
        context.asyncio_loop.call_exception_handler({"message": message})
