# balance_node for JVRC-1, the humanoid of humanoid_sim.
/**:
  ros__parameters:
    mass: 62.4
    target_height: 0.78
    height_min: 0.72
    height_max: 0.875   # the knees are straight at 0.886
    stiffness_min: 4.0  # a third of the weight keeps the soles flat while the legs move
    stiffness_max: 23.0  # 1.8 times the weight; at 2.2 the knees saturate, and the CoP strays
    friction: 0.7
    cop_margin: 0.01
    sole_length: 0.2
    sole_width: 0.084
    step_reach: 0.65
    swing_time: 0.22    # the last foothold is chosen about 0.04 s into a swing of 0.26 s
