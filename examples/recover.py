"""Push a point mass harder than its CoP alone can stop, and watch the height help."""

import numpy as np

from balance_controller.contact import Contact
from balance_controller.control import BalanceController, Settings

foot = Contact([[0.12, 0.06, 0], [0.12, -0.06, 0], [-0.12, -0.06, 0], [-0.12, 0.06, 0]])
controller = BalanceController(Settings(target_height=0.8))
position, velocity = np.array([0, 0, 0.8]), np.array([0.41, 0, 0])
for tick in range(1501):  # 3 s at 500 Hz
    command = controller.step(position, velocity, foot)
    velocity += 0.002 * (command.stiffness * (position - command.cop) - [0, 0, 9.80665])
    position += 0.002 * velocity
    if tick % 250 == 0:
        print(command.status.name, position.round(3))
