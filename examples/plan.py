"""Solve one capture problem, and sample the motion that it plans."""

from balance_controller.capture import CaptureSolver, CaptureTrajectory

# A CoM 0.3 m short of a point foot, at 1.1 m/s: the fixed CoP sets ω = 1.1 / 0.3.
omega = 1.1 / 0.3
solution = CaptureSolver().solve(omega, omega, height=0.8, height_rate=0, target_height=0.8)
trajectory = CaptureTrajectory(solution, position=[-0.3, 0, 0.8], velocity=[1.1, 0, 0])
samples = trajectory.sample([0, 0.2, 0.5, 3])
for stiffness, com in zip(samples.stiffness, samples.com, strict=True):
    print(f"{stiffness:.2f}", com.round(3))
