<?xml version="1.0" encoding="UTF-8"?>
<!-- Keeps Fast DDS off shared memory, where a process that joins can stall every publisher for a
     third of a second. Give it to all processes on the robot; see docs/realtime.md. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="udp_only" is_default_profile="true">
      <rtps>
        <builtinTransports>UDPv4</builtinTransports>
        <!-- ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST adds shared memory again: do not listen on it. -->
        <defaultUnicastLocatorList>
          <locator><udpv4/></locator>
        </defaultUnicastLocatorList>
      </rtps>
    </participant>
  </profiles>
</dds>
