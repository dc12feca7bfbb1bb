"""Translate the kernels to C. Arguments: the folder for the results, then the sources.

One process for all is four times as fast as one for each, since Cython is slow to warm up.
"""

import sys
from pathlib import Path

from Cython.Compiler import Main, Options

DIRECTIVES = {
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,
}


def main(folder: str, *sources: str) -> None:
    """Skip each source that is older than its result, as are all declarations."""
    shared = [Path(__file__), *Path(Path(sources[0]).parts[0]).rglob("*.pxd")]
    for source in map(Path, sources):
        result = Path(folder, source).with_suffix(".c")
        edited = max(file.stat().st_mtime for file in (source, *shared))
        if result.exists() and result.stat().st_mtime > edited:
            continue
        result.parent.mkdir(parents=True, exist_ok=True)
        options = Options.CompilationOptions(
            Options.default_options,
            language_level=3,
            compiler_directives=dict(DIRECTIVES),
            output_file=str(result),
        )
        if Main.compile_single(str(source), options, None).num_errors:
            result.unlink(missing_ok=True)
            sys.exit(f"Cython cannot translate {source}")


if __name__ == "__main__":
    main(*sys.argv[1:])
