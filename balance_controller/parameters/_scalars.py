"""The types of unquoted values in ROS, which are not YAML's: `1e-3` is a number, `1_000` text."""

import math
import re
from typing import Any

_BOOLEANS = {
    spelling: value
    for value, words in ((True, ("y", "yes", "true", "on")), (False, ("n", "no", "false", "off")))
    for word in words
    for spelling in (word, word.title(), word.upper())
}
_INTEGERS = {8: r"[-+]?0[0-7]*", 10: r"[-+]?[1-9][0-9]*", 16: r"[-+]?0[xX][0-9a-fA-F]+"}
_FLOAT = r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
_HEX_FLOAT = r"(?i)[-+]?0x[0-9a-f]{1,32}(\.[0-9a-f]*)?(p[-+]?[0-9]{1,2})?"


def typed(text: str) -> Any:
    """Return what an unquoted value means to the node."""
    if text in _BOOLEANS:
        return _BOOLEANS[text]
    for base, pattern in _INTEGERS.items():
        if re.fullmatch(pattern, text) and len(text) < 99 and abs(int(text, base)) < 2**63:
            return int(text, base)
    if re.fullmatch(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)", text):
        return float(text.replace(".", ""))
    if re.fullmatch(r"(?i)[-+]?(inf|infinity|nan)", text):
        return float(text)
    if re.fullmatch(_HEX_FLOAT, text):
        return float.fromhex(text)
    return float(text) if re.fullmatch(_FLOAT, text) and math.isfinite(float(text)) else text
