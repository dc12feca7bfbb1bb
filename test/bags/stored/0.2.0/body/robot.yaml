# The body controller for made_up, from balancectl setup.
/**/body_controller:
  ros__parameters:
    imu_frame: n14  # the link whose axes the IMU's readings are in
    pelvis: n0  # the link that carries both legs
    left_foot: n77
    left_sole: [0.04, 0.0, -0.06, 0.0, 0.0, 0.0]  # centre of the sole in the foot's frame: x y z (m), roll pitch yaw
    left_sole_size: [0.2, 0.08]  # length and width, m
    right_foot: n39
    right_sole: [0.04, 0.0, -0.06, 0.0, 0.0, 0.0]
    right_sole_size: [0.2, 0.08]
    mass: 33.6  # kg
    target_height: 0.7852  # m, of the CoM when standing
    height_min: 0.6674  # m, crouching
    height_max: 0.8195  # m, with the knees almost straight
    force_min: 98.85  # N, which keeps the soles flat
    force_max: 823.8  # N, which the legs' motors can give
    stiffness_max: 31.22  # 1/s^2, force_max over mass and height
    friction: 0.7  # of the soles on the floor: lower it for a slippery one
    cop_margin: 0.008  # m, kept from the edges of the soles
    actuation_delay: 0.006  # s, from a reading to the torque that answers it
    # Standing angle (rad), stiffness (N m/rad), damping (N m s/rad), effort limit (N m) and
    # speed limit (rad/s). ROS needs a decimal point in every number of a list.
    joints:
      jn7:  [    0.0,   373.0,    7.48,   150.0,    15.0]
      jn28: [    0.0,   200.0,    4.74,   150.0,    15.0]
      jn35: [    0.0,   200.0,    19.4,   150.0,    15.0]
      jn42: [ -0.343,   200.0,    19.6,   150.0,    15.0]
      jn56: [ 0.7528,    68.1,    5.15,   150.0,    15.0]
      jn70: [-0.4098,    68.1,    1.87,   150.0,    15.0]
      jn77: [    0.0,    68.1,    1.82,   150.0,    15.0]
      jn91: [    0.0,   200.0,    4.74,   150.0,    15.0]
      jn98: [    0.0,   200.0,    19.4,   150.0,    15.0]
      jn4:  [ -0.343,   200.0,    19.6,   150.0,    15.0]
      jn18: [ 0.7528,    68.1,    5.15,   150.0,    15.0]
      jn32: [-0.4098,    68.1,    1.87,   150.0,    15.0]
      jn39: [    0.0,    68.1,    1.82,   150.0,    15.0]
    # The URDF's links and joints. After a change to the URDF, run balancectl setup again.
    robot_description: '<robot name="made_up"><link name="n0"><inertial><origin xyz="0 0 0" /><mass value="6" /><inertia ixx="0.0216" ixy="0" ixz="0" iyy="0.0216" iyz="0" izz="0.0216" /></inertial></link><link name="n7" /><link name="n14"><inertial><origin xyz="0 0 0" /><mass value="14" /><inertia ixx="0.0504" ixy="0" ixz="0" iyy="0.0504" iyz="0" izz="0.0504" /></inertial></link><link name="n21"><inertial><origin xyz="0 0 0" /><mass value="2" /><inertia ixx="0.0072" ixy="0" ixz="0" iyy="0.0072" iyz="0" izz="0.0072" /></inertial></link><link name="n28" /><link name="n35" /><link name="n42" /><link name="n49"><inertial><origin xyz="0 0 0" /><mass value="3" /><inertia ixx="0.0108" ixy="0" ixz="0" iyy="0.0108" iyz="0" izz="0.0108" /></inertial></link><link name="n56" /><link name="n63"><inertial><origin xyz="0 0 0" /><mass value="2" /><inertia ixx="0.0072" ixy="0" ixz="0" iyy="0.0072" iyz="0" izz="0.0072" /></inertial></link><link name="n70" /><link name="n77" /><link name="n84"><inertial><origin xyz="0 0 0" /><mass value="0.8" /><inertia ixx="0.00288" ixy="0" ixz="0" iyy="0.00288" iyz="0" izz="0.00288" /></inertial></link><link name="n91" /><link name="n98" /><link name="n4" /><link name="n11"><inertial><origin xyz="0 0 0" /><mass value="3" /><inertia ixx="0.0108" ixy="0" ixz="0" iyy="0.0108" iyz="0" izz="0.0108" /></inertial></link><link name="n18" /><link name="n25"><inertial><origin xyz="0 0 0" /><mass value="2" /><inertia ixx="0.0072" ixy="0" ixz="0" iyy="0.0072" iyz="0" izz="0.0072" /></inertial></link><link name="n32" /><link name="n39" /><link name="n46"><inertial><origin xyz="0 0 0" /><mass value="0.8" /><inertia ixx="0.00288" ixy="0" ixz="0" iyy="0.00288" iyz="0" izz="0.00288" /></inertial></link><joint name="jn7" type="revolute"><parent link="n0" /><child link="n7" /><origin xyz="0 0 0.1" rpy="0 0 0" /><axis xyz="0 0 1" /><limit effort="150" velocity="15" lower="-1" upper="1" /></joint><joint name="jn28" type="revolute"><parent link="n0" /><child link="n28" /><origin xyz="0 0.09 -0.05" rpy="0 0 0" /><axis xyz="0 0 1" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn91" type="revolute"><parent link="n0" /><child link="n91" /><origin xyz="0 -0.09 -0.05" rpy="0 0 0" /><axis xyz="0 0 1" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn14" type="fixed"><parent link="n7" /><child link="n14" /><origin xyz="0 0 0.2" rpy="0 0 0" /></joint><joint name="jn35" type="revolute"><parent link="n28" /><child link="n35" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="1 0 0" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn98" type="revolute"><parent link="n91" /><child link="n98" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="1 0 0" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn21" type="fixed"><parent link="n14" /><child link="n21" /><origin xyz="0 0 0.3" rpy="0 0 0" /></joint><joint name="jn42" type="revolute"><parent link="n35" /><child link="n42" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn4" type="revolute"><parent link="n98" /><child link="n4" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="-1.6" upper="1.6" /></joint><joint name="jn49" type="fixed"><parent link="n42" /><child link="n49" /><origin xyz="0 0 -0.175" rpy="0 0 0" /></joint><joint name="jn11" type="fixed"><parent link="n4" /><child link="n11" /><origin xyz="0 0 -0.175" rpy="0 0 0" /></joint><joint name="jn56" type="revolute"><parent link="n49" /><child link="n56" /><origin xyz="0 0 -0.175" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="0" upper="2.4" /></joint><joint name="jn18" type="revolute"><parent link="n11" /><child link="n18" /><origin xyz="0 0 -0.175" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="0" upper="2.4" /></joint><joint name="jn63" type="fixed"><parent link="n56" /><child link="n63" /><origin xyz="0 0 -0.15" rpy="0 0 0" /></joint><joint name="jn25" type="fixed"><parent link="n18" /><child link="n25" /><origin xyz="0 0 -0.15" rpy="0 0 0" /></joint><joint name="jn70" type="revolute"><parent link="n63" /><child link="n70" /><origin xyz="0 0 -0.2" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="-1" upper="1" /></joint><joint name="jn32" type="revolute"><parent link="n25" /><child link="n32" /><origin xyz="0 0 -0.2" rpy="0 0 0" /><axis xyz="0 1 0" /><limit effort="150" velocity="15" lower="-1" upper="1" /></joint><joint name="jn77" type="revolute"><parent link="n70" /><child link="n77" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="1 0 0" /><limit effort="150" velocity="15" lower="-1" upper="1" /></joint><joint name="jn39" type="revolute"><parent link="n32" /><child link="n39" /><origin xyz="0 0 0" rpy="0 0 0" /><axis xyz="1 0 0" /><limit effort="150" velocity="15" lower="-1" upper="1" /></joint><joint name="jn84" type="fixed"><parent link="n77" /><child link="n84" /><origin xyz="0.04 0 -0.06" rpy="0 0 0" /></joint><joint name="jn46" type="fixed"><parent link="n39" /><child link="n46" /><origin xyz="0.04 0 -0.06" rpy="0 0 0" /></joint></robot>'
