"""Builds URDFs of made-up humanoids, whose names say nothing and whose sizes are known."""

import itertools
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

import numpy as np
import pinocchio as pin

from balance_controller.body.model import describe

SOLE = (0.2, 0.08)  # length and width at scale 1
AHEAD, ANKLE_HEIGHT, THIGH, HIP = 0.04, 0.06, 0.35, 0.09
AXES = {"r": (1, 0, 0), "p": (0, 1, 0), "y": (0, 0, 1), "s": (0.6, 0, 0.8)}  # s is slanted


def words(values):
    return " ".join(f"{value:.9g}" for value in np.ravel(values))


def turned(axis, angle):
    return pin.exp3(np.array(AXES[axis], dtype=float) * angle)


def at(*position, rotation=None):
    return pin.SE3(np.eye(3) if rotation is None else rotation, np.array(position, dtype=float))


class Humanoid:
    """A robot that is laid out upright, with x forward, and then written in frames of any kind.

    `hip` and `ankle` list axes. `bend` is the knees' angle at zero, `knee` their range from
    straight, and `arms` the direction of the left arm at zero. `scramble` seeds a rotation of
    each link's frame, and `root` is the part that the URDF starts from.
    """

    def __init__(
        self,
        folder,
        *,
        hip="yrp",
        ankle="pr",
        sole="box",
        bend=0.0,
        knee=(0.0, 2.4),
        arms=(0, 0, -1),
        toes=False,
        waist="y",
        root="pelvis",
        scramble=None,
        scale=1.0,
        limits=None,
        legs=(("left", 0, 1), ("right", 0, -1)),
    ):
        self.folder, self.scale, self.limits = folder, scale, limits
        self.random = np.random.default_rng(scramble) if scramble is not None else None
        self.parts, self.hinges = {}, []
        self.part("pelvis", at(0, 0, 0), 6.0, [box(at(0, 0, 0), 0.14, 0.24, 0.1)])
        chest = self.chain("waist", "pelvis", waist, at(0, 0, 0.1), (-1, 1))
        self.part("chest", at(0, 0, 0.3), 14.0, [box(at(0, 0, 0), 0.18, 0.3, 0.36)], chest)
        self.part("head", at(0, 0, 0.6), 2.0, [("sphere", at(0, 0, 0), {"radius": 0.08})], "chest")
        for side, x, y in legs:
            self.leg(side, at(x, y * HIP, -0.05), hip, ankle, sole, bend, knee, toes)
        for side, y in (("left", 1), ("right", -1)) if arms else ():
            self.arm(side, at(0, 0.2 * y, 0.45), np.multiply(arms, (1, y, 1)))
        self.names = {part: f"n{7 * i % 101}" for i, part in enumerate(self.parts)}
        self.xml = self.urdf(root)

    def part(self, name, place, mass, shapes=(), parent=None, axis=None, limits=None):
        frame = place * at(0, 0, 0, rotation=self.rotation())
        self.parts[name] = (place, frame, mass, shapes)
        if parent:
            direction = None if axis is None else place.rotation @ np.array(AXES[axis], float)
            self.hinges.append((parent, name, direction, limits))
        return name

    def rotation(self):
        return np.eye(3) if self.random is None else pin.exp3(self.random.normal(size=3) * 2)

    def chain(self, name, parent, axes, place, limits):
        for index, axis in enumerate(axes):
            parent = self.part(f"{name}{index}", place, 0.0, (), parent, axis, limits)
        return parent

    def leg(self, side, start, hip, ankle, sole, bend, knee, toes):
        last = self.chain(f"{side} hip", "pelvis", hip, start, (-1.6, 1.6))
        thigh = start * at(0, 0, 0, rotation=turned("p", -bend / 2))
        bone = [box(at(0, 0, 0), 0.08, 0.08, THIGH)]
        self.part(f"{side} thigh", thigh * at(0, 0, -THIGH / 2), 3.0, bone, last)
        shin = thigh * at(0, 0, -THIGH, rotation=turned("p", bend))
        self.part(f"{side} knee", shin, 0.0, (), f"{side} thigh", "p", np.subtract(knee, bend))
        self.part(f"{side} shin", shin * at(0, 0, -0.15), 2.0, (), f"{side} knee")
        end = at(*shin.act(np.array([0, 0, -THIGH])))
        last = self.chain(f"{side} ankle", f"{side} shin", ankle, end, (-1.0, 1.0))
        centre = end * at(AHEAD, 0, -ANKLE_HEIGHT)
        self.part(f"{side} foot", centre, 0.8, self.sole(sole), last)
        if toes:
            tip = [box(at(0.025, 0, 0), 0.05, SOLE[1], 0.02)]
            place = centre * at(SOLE[0] / 2, 0, 0.01)
            self.part(f"{side} toe", place, 0.1, tip, f"{side} foot", "p", (-0.8, 0.0))

    def arm(self, side, start, direction):
        last = self.chain(f"{side} shoulder", "chest", "pry", start, (-3.3, 3.3))
        lying = pin.Quaternion.FromTwoVectors(np.array([0, 0, -1.0]), 1.0 * direction).matrix()
        start = start * at(0, 0, 0, rotation=lying)
        bone = [("cylinder", at(0, 0, 0), {"radius": 0.04, "length": 0.25})]
        self.part(f"{side} upper arm", start * at(0, 0, -0.125), 1.5, bone, last)
        elbow = self.chain(
            f"{side} elbow", f"{side} upper arm", "p", start * at(0, 0, -0.25), (-2.2, 0)
        )
        self.part(f"{side} forearm", start * at(0, 0, -0.375), 1.0, bone, elbow)
        wrist = self.chain(
            f"{side} wrist", f"{side} forearm", "ypr", start * at(0, 0, -0.5), (-1, 1)
        )
        self.part(
            f"{side} hand",
            start * at(0, 0, -0.56),
            0.3,
            [box(at(0, 0, 0), 0.07, 0.03, 0.12)],
            wrist,
        )

    def sole(self, kind):
        """Return shapes that touch the plane z = 0 in the rectangle `SOLE`."""
        length, width = SOLE
        corners = list(itertools.product((-length / 2, length / 2), (-width / 2, width / 2)))
        if kind == "spheres":
            return [("sphere", at(x, y, 0.01), {"radius": 0.01}) for x, y in corners]
        if kind in ("cylinder", "capsule"):
            places = [at(0, y, 0.015, rotation=turned("p", np.pi / 2)) for _, y in corners[:2]]
            return [(kind, place, {"radius": 0.015, "length": length}) for place in places]
        if kind in ("box", "none"):
            return [box(at(0, 0, 0.01), length, width, 0.02)] if kind == "box" else []
        layers = ((1, 0), (1.2, 0.01), (0.4, 0.06))  # a chamfer, and an instep
        points = np.array([(x * size, y * size, z) for size, z in layers for x, y in corners])
        suffix = kind.removeprefix("visual ")
        write_mesh(self.folder / "meshes" / f"foot.{suffix}", 1000 * points)
        mesh = {"filename": f"package://made_up/meshes/foot.{suffix}", "scale": [0.001] * 3}
        return [("visual" if kind != suffix else "mesh", at(0, 0, 0), mesh)]

    def urdf(self, root):
        robot, reached = Element("robot", name="made_up"), [root]
        # A link's frame must lie on the hinge that leads to it, which depends on the root.
        frames = {name: frame.copy() for name, (_, frame, _, _) in self.parts.items()}
        for near in reached:
            for parent, child, axis, limits in self.hinges:
                far = {parent: child, child: parent}.get(near)
                if far is None or far in reached:
                    continue
                reached.append(far)
                frames[far].translation = self.parts[child][0].translation
                kind = "fixed" if axis is None else "revolute"
                joint = SubElement(robot, "joint", name="j" + self.names[child], type=kind)
                SubElement(joint, "parent", link=self.names[near])
                SubElement(joint, "child", link=self.names[far])
                self.origin(joint, frames[near].actInv(frames[far]))
                if axis is not None:
                    axis = frames[far].rotation.T @ axis * (1 if far == child else -1)
                    SubElement(joint, "axis", xyz=words(axis))
                    motor = {"effort": words(150 * self.scale**4), "velocity": "15"}
                    bounds = {"lower": words(limits[0]), "upper": words(limits[1])}
                    SubElement(
                        joint, "limit", bounds | (motor if self.limits is None else self.limits)
                    )
        for name, (place, _, mass, shapes) in self.parts.items():
            self.link(robot, name, frames[name].actInv(place), mass * self.scale**3, shapes)
        return robot

    def link(self, robot, name, place, mass, shapes):
        link = SubElement(robot, "link", name=self.names[name])
        if mass:
            inertial = SubElement(link, "inertial")
            self.origin(inertial, place)
            SubElement(inertial, "mass", value=words(mass))
            moments = dict.fromkeys(("ixx", "iyy", "izz"), words(mass * (0.06 * self.scale) ** 2))
            SubElement(inertial, "inertia", moments, ixy="0", ixz="0", iyz="0")
        for kind, offset, sizes in shapes:
            shape = SubElement(link, "visual" if kind == "visual" else "collision")
            self.origin(shape, place * offset)
            sizes = {
                k: v if k == "filename" else words(np.multiply(v, self.scale))
                for k, v in sizes.items()
            }
            SubElement(SubElement(shape, "geometry"), "mesh" if kind == "visual" else kind, sizes)

    def origin(self, element, place):
        angles = pin.rpy.matrixToRpy(place.rotation)
        SubElement(element, "origin", xyz=words(self.scale * place.translation), rpy=words(angles))

    def joint(self, part):
        """Return the element of the joint that carries a part."""
        return self.xml.find(f"joint[@name='j{self.names[part]}']")

    def rezero(self, part, angle):
        """Make `angle` the zero of the joint that carries a part."""
        joint = self.joint(part)
        origin, limit = joint.find("origin"), joint.find("limit")
        rpy, axis = (
            np.array(t.split(), float) for t in (origin.get("rpy"), joint.find("axis").get("xyz"))
        )
        rotation = pin.rpy.rpyToMatrix(rpy) @ pin.exp3(angle * axis)
        origin.set("rpy", words(pin.rpy.matrixToRpy(rotation)))
        for end in ("lower", "upper"):
            limit.set(end, words(float(limit.get(end)) - angle))

    def add(self, parent, name, kind, inner=""):
        """Hang a small link on a part, by a joint of the same name."""
        self.xml.append(
            fromstring(f'<link name="{name}"><inertial><mass value="0.1"/></inertial></link>')
        )
        ends = f'<parent link="{self.names.get(parent, parent)}"/><child link="{name}"/>'
        self.xml.append(fromstring(f'<joint name="{name}" type="{kind}">{ends}{inner}</joint>'))

    @property
    def text(self):
        return tostring(self.xml, encoding="unicode")

    def save(self, text=None):
        """Write the URDF, or another text in its place, and return its path."""
        path = self.folder / "urdf" / "made_up.urdf"
        path.parent.mkdir(parents=True, exist_ok=True)
        text = text or self.text
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def describe(self, text=None, **flags):
        return describe(self.save(text), self.names["chest"], **flags)


def box(place, *size):
    return ("box", place, {"size": size})


def write_mesh(path, points, y_up=False):
    """Write triangles among the points as binary STL, OBJ or COLLADA."""
    faces = np.array([np.arange(i, i + 3) % len(points) for i in range(len(points))])
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".stl":
        records = (b"\0" * 12 + points[face].astype("<f4").tobytes() + b"\0\0" for face in faces)
        path.write_bytes(b"solid".ljust(80) + np.uint32(len(faces)).tobytes() + b"".join(records))
    elif path.suffix == ".obj":
        lines = [*(f"v {words(p)}" for p in points), *(f"f {words(f + 1)}" for f in faces)]
        path.write_text("\n".join(lines) + "\n")
    else:
        columns = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
        path.write_text(
            '<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">'
            f"<asset><up_axis>{'Y' if y_up else 'Z'}_UP</up_axis></asset>"
            '<library_geometries><geometry id="g"><mesh><source id="s">'
            f'<float_array id="a" count="{points.size}">{words(points)}</float_array>'
            f'<technique_common><accessor source="#a" count="{len(points)}" stride="3">{columns}'
            '</accessor></technique_common></source><vertices id="v">'
            f'<input semantic="POSITION" source="#s"/></vertices><triangles count="{len(faces)}">'
            f'<input semantic="VERTEX" source="#v" offset="0"/><p>{words(faces)}</p></triangles>'
            '</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="e">'
            '<node id="n"><instance_geometry url="#g"/></node></visual_scene>'
            '</library_visual_scenes><scene><instance_visual_scene url="#e"/></scene></COLLADA>'
        )
