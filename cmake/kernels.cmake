# A kernel is a module of the package with a "# cython:" line. Each becomes an extension module
# that is installed beside its source, where Python prefers it.
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)

function(add_kernels python_dir)
  execute_process(COMMAND ${Python3_EXECUTABLE} -c
    "import Cython, sys; sys.exit(int(Cython.__version__.split('.')[0]) < 3)"
    RESULT_VARIABLE no_cython ERROR_QUIET)
  if(no_cython)
    message(FATAL_ERROR "${Python3_EXECUTABLE} needs Cython 3 or later: apt install cython3, or on "
      "Ubuntu 22.04, whose Cython is older, python3 -m pip install --user 'cython>=3.0.8'")
  endif()

  file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${PROJECT_NAME}/*.py)
  set(kernels)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} marker REGEX "^# cython:")
    if(marker)
      list(APPEND kernels ${source})
    endif()
  endforeach()
  list(TRANSFORM kernels REPLACE "^(.*)py$" "${PROJECT_BINARY_DIR}/c/\\1c" OUTPUT_VARIABLE translations)
  add_custom_target(translate_kernels
    COMMAND ${Python3_EXECUTABLE} cmake/translate_kernels.py ${PROJECT_BINARY_DIR}/c ${kernels}
    BYPRODUCTS ${translations} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)

  foreach(source translation IN ZIP_LISTS kernels translations)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET source STEM module)
    string(MAKE_C_IDENTIFIER "${folder}/${module}" target)
    Python3_add_library(${target} MODULE WITH_SOABI ${translation})
    add_dependencies(${target} translate_kernels)
    set_target_properties(${target} PROPERTIES
      OUTPUT_NAME ${module} LIBRARY_OUTPUT_DIRECTORY kernels/${folder})
    # IEEE arithmetic, rounded alike on x86 and ARM: no fused multiply-add, no fast-math, no
    # -march. Nothing reads errno, and without it sqrt is one instruction.
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=off -fno-math-errno)
    target_link_libraries(${target} PRIVATE m)
    install(TARGETS ${target} LIBRARY DESTINATION ${python_dir}/${folder} COMPONENT kernels)
  endforeach()
endfunction()
