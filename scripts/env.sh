# shellcheck shell=bash
# `source scripts/env.sh` (in bash, after scripts/setup) gives a shell ROS 2, the message packages,
# the built programs and the linters. It builds nothing, and sourcing it twice changes nothing.

LINAR_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
LINAR_BIN=${CARGO_TARGET_DIR:-$LINAR_ROOT/target}/debug
export LINAR_ROOT LINAR_BIN

linar_prepend() {
  case ":${!1:-}:" in
    *":$2:"*) ;;
    *) export "$1=$2${!1:+:${!1}}" ;;
  esac
}

# The ROS that the project builds on: the one that was sourced first, or else the wheels.
if [[ -z ${LINAR_UNDERLAY:-} ]]; then
  LINAR_UNDERLAY=$LINAR_ROOT/.ros/jazzy
  [[ -n ${ROS_DISTRO:-} && -n ${AMENT_PREFIX_PATH:-} ]] && LINAR_UNDERLAY=$AMENT_PREFIX_PATH
  export LINAR_UNDERLAY
fi

if [[ $LINAR_UNDERLAY == "$LINAR_ROOT/.ros/jazzy" && -f $LINAR_UNDERLAY/installed ]]; then
  export ROS_DISTRO=jazzy ROS_VERSION=2 ROS_PYTHON_VERSION=3 CMAKE_GENERATOR=Ninja
  linar_prepend PATH "$LINAR_UNDERLAY/bin"
  linar_prepend AMENT_PREFIX_PATH "$LINAR_UNDERLAY"
  linar_prepend CMAKE_PREFIX_PATH "$LINAR_UNDERLAY"
  for linar_path in "$LINAR_UNDERLAY"/lib/python3*/site-packages/ros_*.libs "$LINAR_UNDERLAY/lib"; do
    linar_prepend LD_LIBRARY_PATH "$linar_path"
  done
  # The libclang wheel has no headers of its own, so it borrows the compiler's.
  LIBCLANG_PATH=$(echo "$LINAR_UNDERLAY"/lib/python3*/site-packages/clang/native)
  BINDGEN_EXTRA_CLANG_ARGS="-isystem $(cc -print-file-name=include 2>/dev/null || true)"
  export LIBCLANG_PATH BINDGEN_EXTRA_CLANG_ARGS
fi

# Not before the wheels are there: r2r is compiled again whenever the order in this path changes.
[[ -n ${AMENT_PREFIX_PATH:-} ]] && linar_prepend AMENT_PREFIX_PATH "$LINAR_ROOT/.ros/interfaces"
linar_prepend LD_LIBRARY_PATH "$LINAR_ROOT/.ros/interfaces/lib"
for linar_path in "$LINAR_ROOT"/.ros/interfaces/{lib,local/lib}/python3*/{site,dist}-packages; do
  [[ -d $linar_path ]] && linar_prepend PYTHONPATH "$linar_path"
done
linar_prepend PATH "$LINAR_ROOT/.ros/tools/commands"
linar_prepend PATH "$LINAR_BIN"

unset -f linar_prepend
unset linar_path
