"""The parts of body_sim: a robot's end of each link, and the person who works the harness."""
