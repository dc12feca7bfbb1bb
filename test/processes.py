"""Child processes for tests."""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PATIENCE = 30.0  # s; only a failing test waits this long


def wait_until(condition, what="the condition", pause=lambda: time.sleep(0.005)):
    """Return the first true value of `condition()`, calling `pause` between the tries."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        pause()
    return result


class Process(subprocess.Popen):
    """`python -m module arguments`, with its output in `log`. Leaving the context ends it."""

    def __init__(self, module, *arguments, **options):
        self._folder = tempfile.TemporaryDirectory()
        self._output = Path(self._folder.name, "output")
        with self._output.open("wb") as output:
            super().__init__(
                [sys.executable, "-m", module, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                **options,
            )

    @property
    def log(self):
        """Standard output and error so far."""
        return self._output.read_text(errors="replace")

    def wait_for_log(self, text):
        """Wait until the log holds `text`."""
        wait_until(lambda: self.poll() is not None or text in self.log, repr(text))
        assert text in self.log

    def stop(self, number=signal.SIGINT):
        """Send a signal, and return the exit status."""
        self.send_signal(number)
        return self.wait(PATIENCE)

    def __exit__(self, *exception):
        try:
            self.send_signal(signal.SIGCONT)
            self.stop()  # killed, it would leave the shared memory of DDS behind
        finally:
            self.kill()
            self.wait()
            print(self.log)  # pytest shows this if the test failed
            self._folder.cleanup()
