"""A controller that shows which capture problems it poses, so that solvers can be tried on them."""

from collections.abc import Callable
from typing import Any

from balance_controller.control._controller import BalanceController
from balance_controller.control._settings import Settings


class TracingController(BalanceController):
    """Appends to `solved` the arguments of `CaptureSolver.solve` for each plan that it finds."""

    def __init__(self, settings: Settings, solved: list[tuple[float, ...]]) -> None:
        self._solved = solved
        super().__init__(settings)

    def _planner(self, settings: Settings) -> Callable[..., Any]:
        plan = super()._planner(settings)

        def trace(*problem: float) -> Any:
            if solution := plan(*problem):
                self._solved.append(problem)
            return solution

        return trace
