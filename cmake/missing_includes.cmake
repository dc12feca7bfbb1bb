# The ROS wheels on PyPI export include directories of the machine that built them, which CMake
# refuses. Keep only those that exist; with ROS from apt this changes nothing.
get_directory_property(targets IMPORTED_TARGETS)
list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target IN LISTS targets)
  get_property(exported TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  set(present)
  foreach(directory IN LISTS exported)
    if(EXISTS "${directory}" OR NOT IS_ABSOLUTE "${directory}")
      list(APPEND present "${directory}")
    endif()
  endforeach()
  set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${present})
endforeach()
