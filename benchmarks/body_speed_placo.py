"""Times placo's `DynamicsSolver` for body_speed.py, in an environment of its own.

It solves for two planar contacts, the CoM, the pelvis and the posture, within the torque limits.
Each line of input is JSON: first the robot, then numbers of ticks. The answers are in ns.
"""

import json
import sys
import time
from xml.etree import ElementTree

import numpy as np
import placo

SWAY = 0.001  # m, of the CoM's target, so that no two problems are the same


def with_soles(task: dict) -> str:
    urdf = ElementTree.fromstring(task["urdf"])
    for index, foot in enumerate(task["feet"]):
        name, pose = f"timed_sole_{index}", [str(value) for value in foot["sole"]]
        ElementTree.SubElement(urdf, "link", name=name)
        joint = ElementTree.SubElement(urdf, "joint", name=f"{name}_joint", type="fixed")
        ElementTree.SubElement(joint, "parent", link=foot["link"])
        ElementTree.SubElement(joint, "child", link=name)
        ElementTree.SubElement(joint, "origin", xyz=" ".join(pose[:3]), rpy=" ".join(pose[3:]))
    return ElementTree.tostring(urdf, encoding="unicode")


def main() -> None:
    task = json.loads(input())
    robot = placo.RobotWrapper("", placo.Flags.ignore_collisions, with_soles(task))
    for name, angle in task["angles"].items():
        robot.set_joint(name, angle)
    robot.update_kinematics()
    robot.set_T_world_frame("timed_sole_0", np.eye(4))
    robot.update_kinematics()

    solver = placo.DynamicsSolver(robot)
    solver.dt = 0.002
    solver.enable_torque_limits(True)
    for index, foot in enumerate(task["feet"]):
        name = f"timed_sole_{index}"
        sole = solver.add_frame_task(name, robot.get_T_world_frame(name))
        sole.configure(name, "hard", 1.0, 1.0)
        contact = solver.add_planar_contact(sole)
        contact.length, contact.width = foot["size"]
        contact.weight_moments = 1e-3
    centre = robot.com_world().copy()
    com = solver.add_com_task(centre)
    com.configure("com", "soft", 10.0)
    upright = robot.get_T_world_frame(task["pelvis"])[:3, :3]
    solver.add_orientation_task(task["pelvis"], upright).configure("pelvis", "soft", 1.0)
    posture = solver.add_joints_task()
    posture.set_joints(task["angles"])
    posture.configure("posture", "soft", 0.01)
    print("[]", flush=True)

    random = np.random.default_rng(0)
    for line in sys.stdin:
        times = []
        for _ in range(json.loads(line)):
            com.target_world = centre + SWAY * random.standard_normal(3)
            start = time.thread_time_ns()
            result = solver.solve(False)
            times.append(time.thread_time_ns() - start)
            if not result.success:
                raise SystemExit("placo found no solution")
        print(json.dumps(times), flush=True)


if __name__ == "__main__":
    main()
