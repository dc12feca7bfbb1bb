"""The parts of body_node.

A sensor message brings a tick: `links` reads it, `pilot` steps the controller, and `links` sends
the motor command. Only then come `reports` and `orders`, which are in no hurry.
"""
