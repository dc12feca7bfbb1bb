"""The commands as CSV."""

import functools
import re
from typing import TextIO

import numpy as np

from balance_controller._wire import SECOND
from balance_controller.bags.formats.sample import COMPUTE_TIME, COP, MARGIN, STATUS, STIFFNESS
from balance_controller.bags.replay._outcome import Outcome
from balance_controller.control import Status

_COLUMNS = (
    "time,stamp,status,stiffness,cop_x,cop_y,cop_z,com_x,com_y,com_z,omega,"
    "capture_point_x,capture_point_y,capture_point_z,capture_margin,state_age,frame,reason"
)
_RECORDED_COLUMNS = (
    ",recorded_status,recorded_stiffness,recorded_cop_x,recorded_cop_y,recorded_cop_z,"
    "recorded_capture_margin"
)
_BODY_COLUMNS = (
    ",mode,estimate_com_x,estimate_com_y,estimate_com_z,estimate_com_vx,estimate_com_vy,"
    "estimate_com_vz,base_x,base_y,base_z,base_qx,base_qy,base_qz,base_qw,base_vx,base_vy,base_vz,"
    "left_load,right_load,left_contact,right_contact"
)
_BODY = ",%s" + ",%.6f" * 16 + ",%.1f,%.1f,%d,%d"
_ROW = "%.6f,%s%d.%09d,%s" + ",%.6f" * 13
_RECORDED = ",%s" + ",%.6f" * 5
_NAMES: dict[float, str] = {status.value: status.name for status in Status}


class Table:
    """Writes a row for each tick. With `compares`, the recorded command stands beside the new."""

    def __init__(self, file: TextIO, *, compares: bool, body: bool = False) -> None:
        self._write = file.write
        self._blank = "," * _RECORDED_COLUMNS.count(",") * compares
        file.write(_COLUMNS + _RECORDED_COLUMNS * compares + _BODY_COLUMNS * body + "\n")

    def add(self, outcome: Outcome) -> None:
        """Write the row of an outcome that has a command."""
        assert outcome.command
        command = outcome.command
        stamp, new = command.stamp, command.fields
        seconds, nanoseconds = divmod(abs(stamp), SECOND)
        time = outcome.step.elapsed / SECOND, "-" * (stamp < 0), seconds, nanoseconds
        values = *time, _NAMES[new[STATUS]], *new[STIFFNESS:COMPUTE_TIME]
        rest = self._blank
        if outcome.recorded:
            old = outcome.recorded.fields
            rest = _RECORDED % (_NAMES[old[STATUS]], old[STIFFNESS], *old[COP], old[MARGIN])
        if outcome.body:
            e = outcome.body.estimate
            parts = (
                e.com,
                e.com_velocity,
                e.position,
                e.orientation,
                e.velocity,
                e.loads,
                e.contacts,
            )
            rest += _BODY % (outcome.body.mode, *np.concatenate(parts).tolist())
        self._write(f"{_ROW % values},{_text(command.frame)},{_text(command.reason)}{rest}\n")


@functools.lru_cache(maxsize=64)
def _text(text: str) -> str:
    """Return a cell that a spreadsheet takes for neither a formula nor a number."""
    text = re.sub(r"[\x00-\x1f]", lambda control: ascii(control[0])[1:-1], text)
    # Where the separator is the semicolon, a new cell starts after each one.
    text = re.sub(r";(?=[\s\"]*[-+=@])", ";'", text)
    if text and not (text[0].isalpha() or text[0] in "/_"):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text
