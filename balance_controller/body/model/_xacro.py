"""Expands the xacro on standard input. Arguments: its path, seconds, folders, name:=value..."""

import contextlib
import math
import os
import resource
import sys
import time
from pathlib import Path

import xacro
from xacro import substitution_args

from balance_controller.body.model._urdf import package_folders

_MEMORY = 1 << 30  # bytes, beyond what the interpreter has mapped


def main(file: str, limit: str, folders: str, *arguments: str) -> None:
    """Print the expanded file, or exit with one line that says what went wrong."""
    seconds = math.ceil(time.process_time()) + int(limit)
    with contextlib.suppress(OSError, ValueError):  # not Linux, or the limits are lower already
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + _MEMORY, mapped + _MEMORY))
    given = [Path(folder) for folder in folders.split(os.pathsep) if folder]

    def find(package: str) -> str:
        for folder in package_folders(package, Path(file), given):
            if folder.is_dir():
                return str(folder.absolute())
        sys.exit(f"the package '{package}' was not found; give its folder with --package-path")

    substitution_args._eval_find = find  # xacro itself knows only of installed packages
    substitution_args._eval_dict["find"] = find
    try:
        xacro.init_stacks(file)
        document = xacro.parse(sys.stdin.buffer.read().decode())
        xacro.process_doc(document, mappings=dict(each.split(":=", 1) for each in arguments))
        sys.stdout.buffer.write(document.toxml().encode())
    except Exception as error:
        problem = " ".join(str(error).split())[:500] or type(error).__name__
        hint = "; give it with --xacro-arg name:=value" if "substitution arg" in problem else ""
        sys.exit(problem + hint)


if __name__ == "__main__":
    main(*sys.argv[1:])
