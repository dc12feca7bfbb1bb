"""Choose where to step after a push that the stance foot cannot stop."""

import numpy as np

from balance_controller.contact import Contact
from balance_controller.control import rank_footholds

sole = np.array([[0.12, 0.06, 0], [0.12, -0.06, 0], [-0.12, -0.06, 0], [-0.12, 0.06, 0]])
places = np.array([[x, 0, 0] for x in (0.3, 0.45, 0.6, 0.75)])
ranking = rank_footholds(
    [0, 0, 0.8], [0.8, 0, 0], Contact(sole), places[:, None] + sole, reach=0.7, swing_time=0.3
)
print("step to", places[ranking.best], "with a margin of", ranking.margin[ranking.best].round(3))
