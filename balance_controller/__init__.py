"""Balance control with the centre of pressure and the height of the centre of mass.

Under colcon, rosidl installs an empty file in place of this one, so it holds no API.
"""

import pathlib as _pathlib
import pkgutil as _pkgutil

# Python started in a checkout finds these sources first. Unless they were built in place, the
# installed copy, which has the kernels and the messages, must take over.
if not any(_pathlib.Path(__file__).parent.glob("capture/*.so")):
    __path__ = list(reversed(_pkgutil.extend_path(__path__, __name__)))
