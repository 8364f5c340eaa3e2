# shellcheck shell=bash
# Keeps the jars up to date. The script that sources this sets $root.
: "${root:?}"

# shellcheck source=scripts/lib/java.sh
source "$root/scripts/lib/java.sh"

case ${STEMLINE_GPU:-0} in
  0) flavour=cpu ;;
  1) flavour=gpu ;;
  *) die "STEMLINE_GPU is $STEMLINE_GPU, but must be 1 for the GPU build or 0 for the CPU build." ;;
esac

class_path() {
  echo "$root/runners/target/stemline-runners.jar:$(<"$root/runners/target/classpath.txt")"
}

count_cores() {
  nproc 2>/dev/null || getconf _NPROCESSORS_ONLN
}

# A stamp file records the checkout's path, because the class path breaks when the checkout moves.
# The class path shows whether the build is for the CPU or the GPU, even after a manual Maven run.
is_built() {
  local stamp=$root/runners/target/$1.stamp
  local built=cpu
  grep -qs /onnxruntime_gpu/ "$root/runners/target/classpath.txt" && built=gpu
  [[ -f $stamp && $(<"$stamp") == "$root $flavour" && $built == "$flavour" ]] &&
    [[ -z $(find "$root"/{.,transforms,pipeline,runners}/pom.xml \
      "$root"/{transforms,pipeline,runners}/src/main -newer "$stamp" -print -quit) ]]
}

# Builds the modules' jars. With the argument with-flink-jar, also builds the jar for `flink run`.
build_if_stale() {
  local what=${1:-modules} goals=(-DskipTests -DskipRelease package)
  is_built "$what" && return
  command -v mvn >/dev/null || die "the first run builds Stemline, which needs Maven (mvn)."
  mkdir -p "$root/build" "$root/runners/target"
  (
    # If several commands start at once, only one of them builds.
    if command -v flock >/dev/null; then flock 9; fi
    is_built "$what" && exit
    echo "Building Stemline. The first time, this fetches its libraries and takes a few minutes." >&2
    echo "$root $flavour" >"$root/build/building"
    [[ $flavour == gpu ]] && goals+=(-Pgpu)
    [[ $what == modules ]] && goals+=(-DskipFlinkJar)
    if ! mvn -B -f "$root/pom.xml" "${goals[@]}" >"$root/build/build.log" 2>&1 </dev/null; then
      grep -m 15 ERROR "$root/build/build.log" >&2 || true
      die "the build failed. Its log is $root/build/build.log."
    fi
    cp -p "$root/build/building" "$root/runners/target/modules.stamp"
    mv "$root/build/building" "$root/runners/target/$what.stamp"
  ) 9>"$root/build/build.lock"
}
