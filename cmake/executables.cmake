# Install lib/<package>/<name>, where `ros2 run` and launch_ros look, to call main() of a module.
function(add_python_executable name module)
  set(script ${PROJECT_BINARY_DIR}/executables/${name})
  if(FOR_PIP)
    # Only pip's console script knows the interpreter that the wheel ends up with.
    file(WRITE ${script} "#!/bin/sh\nexec \"$(dirname \"$0\")/../../bin/${name}\" \"$@\"\n")
  else()
    file(WRITE ${script} "#!${Python3_EXECUTABLE}\nimport sys\n\n"
      "from ${PROJECT_NAME}.${module} import main\n\nsys.exit(main())\n")
  endif()
  # A symlink install takes the permissions of the file itself.
  file(CHMOD ${script} PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${script} DESTINATION lib/${PROJECT_NAME})
  if("ON_PATH" IN_LIST ARGN AND NOT FOR_PIP)
    install(PROGRAMS ${script} DESTINATION bin)
  endif()
endfunction()
