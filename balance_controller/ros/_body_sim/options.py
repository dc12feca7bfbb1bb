"""The parameters of body_sim."""

import dataclasses

from balance_controller.parameters import declare
from balance_controller.sim import SimulatorOptions

SCENES = ("flat", "stairs", "stones", "ramp", "bumps")


@dataclasses.dataclass(frozen=True)
class BodySimOptions(SimulatorOptions):
    """Pushes and the duration count from the moment that the harness comes off."""

    robot: str = declare("", "The parameter file of body_node, which describes the robot.")
    urdf: str = declare("", "The URDF whose meshes pictures show; without it, plain shapes.")
    scene: str = declare("flat", "The ground. Its footholds, if any, are sent.", choices=SCENES)
    call_stand: bool = declare(True, "Call the controller's `stand`; else the robot hangs limp.")
    stop_at_rest: bool = declare(False, "End at rest after the last push and foothold.")
    message_loss: float = declare(
        0.0, "Share of sensor and motor messages that are lost.", bounds=(0, 0.9)
    )
    seed: int = declare(0, "Draws the robot's faults, the scene and the losses.", bounds=(0, 2**31))
    video: str = declare("", "Video file to render the run to.")
    viewer: bool = declare(False, "Show the run in MuJoCo's window.")
