"""Point clouds as different sensors lay them out."""

import numpy as np
from peers import header
from sensor_msgs.msg import PointCloud2, PointField

_DATATYPES = {"u1": 2, "i2": 3, "u4": 6, "f4": 7, "f8": 8}
PLAIN = (("x", "f4"), ("y", "f4"), ("z", "f4"))
EXTRA = (("ring", "u1"), ("z", "f4"), ("pressure", "f8"), ("x", "f4"), ("y", "f4"), ("rgb", "u4"))
DOUBLE = (("x", "f8"), ("y", "f8"), ("z", "f8"))


def cloud(stamp, points, fields=PLAIN, rows=1, row_padding=0, order="<"):
    points = np.reshape(points, (-1, 3))
    table = np.ones(len(points), [(name, order + kind) for name, kind in fields])
    for name, column in zip("xyz", points.T, strict=True):
        if name in table.dtype.names:
            table[name] = column
    data = b"".join(row.tobytes() + bytes(row_padding) for row in np.split(table, rows))
    return PointCloud2(
        header=header(stamp),
        height=rows,
        width=len(points) // rows,
        fields=[
            PointField(
                name=name, offset=table.dtype.fields[name][1], datatype=_DATATYPES[kind], count=1
            )
            for name, kind in fields
        ],
        is_bigendian=order == ">",
        point_step=table.itemsize,
        row_step=len(data) // rows,
        data=data,
    )
