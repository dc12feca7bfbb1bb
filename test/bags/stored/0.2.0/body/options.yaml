# Every other parameter of body_node in release 0.2.0.
/**:
  ros__parameters:
    max_steps: 3
    use_height: true
    use_momentum: true
    autostart: true
    realtime_priority: 0
    cpu_affinity: -1
    lock_memory: false
    link: arrays
    drives: fixed_gains
    check_publishers: true
    odom_frame: odom
    cmd_vel_timeout: 0.5
    marker_rate: 10.0
    command_joints:
    - jn7
    - jn28
    - jn35
    - jn42
    - jn56
    - jn70
    - jn77
    - jn91
    - jn98
    - jn4
    - jn18
    - jn32
    - jn39
