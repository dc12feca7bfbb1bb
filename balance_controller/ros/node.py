"""balance_node: the balance controller as a managed ROS 2 node."""

import os
import signal
import sys
from collections.abc import Sequence

_USAGE = """usage: balance_node [--ros-args [--params-file FILE] [-p NAME:=VALUE] [-r FROM:=TO] ...]

Subscribes to com_state and to contact_polygon or contact_points, and publishes the leg stiffness
and the centre of pressure on ~/command. config/balance_controller.yaml lists the parameters."""
_THREAD_POOLS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the node until SIGINT or SIGTERM. Return 0, or 2 if it cannot start as configured."""
    argv = sys.argv if argv is None else argv
    if argv[1:2] and argv[1] in ("-h", "--help"):
        print(_USAGE)
        return 0
    # The handlers only take note: an exception raised inside IPOPT would be swallowed, and one
    # raised during the imports below would print a traceback.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    for name in _THREAD_POOLS:  # read once, when numpy is first imported
        os.environ[name] = "1"

    try:
        from balance_controller.ros._node.lifecycle import running_node

        with running_node(argv) as node:
            while not signals:
                node.spin_once()
    except ModuleNotFoundError as error:
        problem = f"this needs the Python module '{error.name}', which is not installed"
    except ValueError as error:
        problem = str(error)
    else:
        return 0
    finally:  # Python restores the default handlers as it exits; a second Ctrl-C would kill it
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
    print(f"balance_node: {problem}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
