# The parameters of balance_node, at their defaults. Copy this file, and set at least
# target_height and mass. docs/interface.md gives the ranges, docs/tuning.md the advice.
# SI units. Heights are measured vertically, from the contact plane to the CoM.

/**:  # the one name that fits any namespace, also in `ros2 param load`
  ros__parameters:
    # The robot
    target_height: 0.8  # m, at rest
    height_min: 0.0  # m; 0 means 0.75 target_height
    height_max: 0.0  # m; 0 means 1.125 target_height
    stiffness_min: 0.0  # 1/s^2; 0 means 0.08 gravity / target_height
    stiffness_max: 0.0  # 1/s^2; 0 means 1.6 gravity / target_height
    mass: 60.0  # kg, for the wrench and the force limits
    gravity: 9.80665  # m/s^2
    force_min: 0.0  # N, along the normal of the contact
    force_max: 0.0  # N; 0 means no limit

    # The contact
    friction: 0.7
    cop_margin: 0.01  # m that the CoP keeps from the edges

    # The control law
    cop_gain: 3.0  # capture-point gain while the CoP has room
    cop_gain_min: 1.1  # gain that the CoP may fall to before the height helps
    strategy: full  # full, paper_3d or paper_2d
    solver: native  # native, or ipopt, which needs CasADi and takes milliseconds
    segments: 10  # pieces of the stiffness plan
    control_rate: 500.0  # Hz

    # The inputs
    state_timeout: 0.1  # s
    contact_timeout: 0.0  # s; 0 means never, for contacts that are sent only on change
    actuation_delay: 0.0  # s from a command to the force that it asks for
    actuation_lag: 0.0  # s, time constant with which the force then follows
    velocity_filter: 0.0  # s, time constant; 0 turns it off
    estimator_time: 0.0  # s, time constant for CoM offset and force error; 0 turns it off
    twist_frame: child  # child, as Odometry defines it, or world
    state_check: warn  # if velocity and position disagree: warn, reject or ignore

    # Footholds
    sole_length: 0.2  # m, along x of a candidate
    sole_width: 0.1  # m
    step_reach: 0.6  # m
    swing_time: 0.3  # s from the choice to touchdown

    # The process; see docs/realtime.md
    autostart: true  # false leaves the node unconfigured, for a lifecycle manager
    marker_rate: 10.0  # Hz; 0 turns the markers off
    realtime_priority: 0  # SCHED_FIFO, 1 to 99; 0 leaves the scheduler as it is
    cpu_affinity: -1  # number of a processor; -1 means any
    lock_memory: false
