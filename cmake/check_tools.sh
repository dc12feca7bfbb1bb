#!/bin/sh
# Name everything that the build needs and does not find. Arguments: Python, C and C++ compilers.
python=$1 cc=$2 cxx=$3 status=0

missing() {
  echo "Missing: $1 (on Debian or Ubuntu: apt install $2)" >&2
  status=1
}

if ! $python -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
  missing "Python 3.10 or later as '$python'; choose another with make PYTHON=..." python3
else
  $python -c 'import ensurepip, venv' 2>/dev/null || missing "Python's venv module" python3-venv
  headers=$($python -c 'import sysconfig; print(sysconfig.get_path("include"))')
  [ -f "$headers/Python.h" ] || missing "Python's C headers" python3-dev
fi
$cc --version >/dev/null 2>&1 || missing "a C compiler as '$cc'" build-essential
$cxx --version >/dev/null 2>&1 || missing "a C++ compiler as '$cxx'" build-essential
exit $status
