"""The managed node, which wires the other parts together."""

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.signals import SignalHandlerOptions

from balance_controller.control import Supervisor
from balance_controller.parameters import NodeOptions
from balance_controller.ros._node import arguments, parameters, realtime
from balance_controller.ros._node.chores import Chores
from balance_controller.ros._node.diagnostics import Diagnostics
from balance_controller.ros._node.log import Log
from balance_controller.ros._node.pacer import Pacer
from balance_controller.ros._node.session import Session


class BalanceNode(LifecycleNode):
    """Configuring creates the topics, and activating starts the ticks."""

    def __init__(self) -> None:
        super().__init__("balance_controller", automatically_declare_parameters_from_overrides=True)
        self._log = Log(self.get_logger())
        self._chores = Chores(self._log.error)
        self._pacer = Pacer(self, self._chores)
        self._diagnostics = Diagnostics(self, self._log)
        self._session: Session | None = None
        self._active = False
        self._service_executor = SingleThreadedExecutor()
        self._service_executor.add_node(self)

    def start(self, argv: Sequence[str]) -> None:
        """Read the parameters, which `argv` gave; raise ValueError if they are not valid."""
        own, unused_files = arguments.inspect(argv, self.get_fully_qualified_name())
        self._configuration, unknown = parameters.declare_parameters(self, own)
        settings, options, simulated = self._configuration
        self._supervisor = Supervisor(settings)
        self._pacer.follow_clock(simulated)
        parameters.serve_changes(self, self._apply)
        for service in self.services:
            service.callback = self._guarded(service.callback)

        self._chores.repeat(self._log.write, 0.02)
        self._chores.repeat(self._serve_request, 0.02)
        self._chores.repeat(self._report, 1.0)
        self._chores.repeat(_collect_garbage, 1.0)
        for warning in (*unused_files, *unknown, *realtime.apply_changes(NodeOptions(), options)):
            self._log.warning(warning)
        self._log.info(
            f"strategy {settings.strategy}, solver {settings.solver}, {settings.control_rate:g} Hz "
            f"of {'simulated' if simulated else 'wall'} time"
        )
        self._log.flush()  # rclpy's first line takes tens of milliseconds
        self._report()
        if options.autostart:
            if self.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise ValueError("the node cannot be configured; the log says why")
            self.trigger_activate()

    def spin_once(self) -> None:
        """Wait for the next tick, 50 ms at most, and do what is due."""
        self._pacer.spin_once()

    def finish(self) -> None:
        """Shut down, unless that has been done, and write the last log lines."""
        with contextlib.suppress(RuntimeError):
            self.trigger_shutdown()
        self._log.flush()
        self._service_executor.shutdown()
        self.destroy_node()

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        options = self._configuration.options
        try:
            self._session = Session(self, self._supervisor, options, self._chores, self._log)
        except RuntimeError as error:  # rclpy would drop it without a word
            self._log.error(f"cannot create the topics; are two remapped to one name? {error}")
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        assert self._session is not None
        self._session.start()
        self._diagnostics.restart()
        self._pacer.start(self._tick, self._configuration.settings.control_rate)
        self._active = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._session is not None and self._active:
            self._active = False
            self._pacer.stop()
            self._session.stop()
            self._log.info("inactive: no more commands")
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        if self._session is not None:
            self._session.close()
            self._session = None
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def _tick(self, simulated_time: int | None) -> None:
        assert self._session is not None
        status = self._session.tick(simulated_time)
        self._diagnostics.count(status, self._session.loop.compute_time)

    def _apply(self, new: parameters.Configuration) -> None:
        old = self._configuration
        if new.settings != old.settings:
            try:
                self._supervisor.configure(new.settings)
            except ImportError as error:
                raise ValueError(
                    f"solver {new.settings.solver} is not available: {error}"
                ) from None
        self._configuration = new
        for warning in realtime.apply_changes(old.options, new.options):
            self._log.warning(warning)
        if self._session is not None:
            self._session.set_options(new.options)
        if new.simulated != old.simulated:
            self._pacer.follow_clock(new.simulated)
            if self._session is not None:
                self._session.forget()  # their stamps are of the other clock
        if self._active:
            self._pacer.start(self._tick, new.settings.control_rate)

    def _serve_request(self) -> None:
        self._service_executor.spin_once(timeout_sec=0)

    def _report(self) -> None:
        loop = self._session.loop if self._session is not None and self._active else None
        self._diagnostics.publish(loop, self._pacer.overruns, self._configuration.simulated)

    def _guarded(self, callback: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        """rclpy raises, and never answers, when asked by number for an impossible transition."""

        def answer(request: Any, response: Any) -> Any:
            try:
                return callback(request, response)
            except RuntimeError as error:
                self._log.warning(f"request refused: {error}")
                return response

        return answer


def _collect_garbage() -> None:
    gc.collect(1)  # the young objects only, which takes microseconds


@contextlib.contextmanager
def running_node(argv: Sequence[str]) -> Iterator[BalanceNode]:
    """Start ROS and the node, with garbage collection left to the chores."""
    with arguments.explained(argv):
        rclpy.init(args=list(argv), signal_handler_options=SignalHandlerOptions.NO)
        node = BalanceNode()
    try:
        gc.collect()
        gc.disable()
        node.start(argv)
        gc.freeze()
        yield node
    finally:
        gc.enable()
        node.finish()
        rclpy.shutdown()
