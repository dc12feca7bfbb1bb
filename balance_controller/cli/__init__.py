"""balancectl and its commands, a module each.

A module's docstring is its help. It has `add_arguments(parser)` and `run(arguments) -> int`, and
imports what is slow or optional inside `run`.
"""

from balance_controller.cli._main import main

__all__ = ["main"]
