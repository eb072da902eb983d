#!/usr/bin/env bash
# colcon's call of cargo. CMakeLists.txt runs it in the repository's root.
set -euo pipefail
cargo=$1 messages=$3 stand_ins=$4
export CARGO_TARGET_DIR=$2

if [[ -n $stand_ins ]]; then
  export AMENT_PREFIX_PATH=$AMENT_PREFIX_PATH:$stand_ins
  # r2r's build script loads the message libraries.
  export LD_LIBRARY_PATH=${stand_ins//:/\/lib:}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  # RPATH, not RUNPATH: the middleware opens these libraries itself, by name.
  # shellcheck disable=SC2016
  export RUSTFLAGS="${RUSTFLAGS:-} "'-C link-arg=-Wl,--disable-new-dtags,-rpath,$ORIGIN/stand_ins'
fi

# r2r keeps the code that it generated, and does not notice that a message has changed.
stamp=$CARGO_TARGET_DIR/messages.sha256
digest=$(cat "$messages"/share/linar_msgs/*/*.idl stand_ins/*/*/*.{msg,action} | sha256sum)
if [[ -f $stamp && $(<"$stamp") != "$digest" ]]; then
  "$cargo" clean --quiet --release --package r2r_msg_gen --package r2r
fi
mkdir -p "$CARGO_TARGET_DIR"
echo "$digest" >"$stamp"

# colcon takes anything on standard error for a warning, and cargo reports its progress there.
"$cargo" build --release --locked --workspace --bins 2>&1 | tee "$CARGO_TARGET_DIR/build.log" || {
  tail -n 40 "$CARGO_TARGET_DIR/build.log" >&2
  exit 1
}
