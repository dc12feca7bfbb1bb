# balance_node for JVRC-1, the humanoid of humanoid_sim.
/**/balance_controller:
  ros__parameters:
    mass: 62.4
    target_height: 0.8
    height_min: 0.74
    height_max: 0.875   # the knees are straight at 0.886
    friction: 0.7
    cop_margin: 0.01
    sole_length: 0.2
    sole_width: 0.084
    step_reach: 0.6
    swing_time: 0.22    # the last foothold is chosen 0.04 s into a swing of 0.26 s
