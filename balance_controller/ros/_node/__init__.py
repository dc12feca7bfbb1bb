"""What the controller nodes share. A node adds its parameters and a session to `ManagedNode`.

One thread does everything. A tick takes its inputs from DDS itself, so nothing else has to wake
the node; all other work is cut into short steps that run in the time left before the next tick.
"""
