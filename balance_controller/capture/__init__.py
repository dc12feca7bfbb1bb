"""The capture problem of Caron and Mallein: its solvers and its trajectories."""
