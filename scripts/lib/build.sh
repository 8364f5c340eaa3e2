# shellcheck shell=bash
# Finds Java and keeps the jars up to date. The script that sources this sets $root.
: "${root:?}"

die() {
  echo "stemline: $*" >&2
  exit 1
}

case ${STEMLINE_GPU:-0} in
  0) flavour=cpu ;;
  1) flavour=gpu ;;
  *) die "STEMLINE_GPU is $STEMLINE_GPU, but must be 1 for the GPU build or 0 for the CPU build." ;;
esac

# Sets $java.
find_java() {
  java=${JAVA_HOME:+$JAVA_HOME/bin/}java
  command -v "$java" >/dev/null || die "cannot find $java. Install a JDK 17, or set JAVA_HOME."
}

class_path() {
  echo "$root/runners/target/stemline-runners.jar:$(<"$root/runners/target/classpath.txt")"
}

count_cores() {
  nproc 2>/dev/null || getconf _NPROCESSORS_ONLN
}

# Java reads its arguments in the locale's encoding, and would mangle names under LANG=C.
use_utf8() {
  if [[ $(locale charmap 2>/dev/null) != UTF-8 ]]; then
    export LC_ALL=C.UTF-8
    if [[ $(uname) == Darwin ]]; then LC_ALL=en_US.UTF-8; fi
  fi
}

# A stamp holds the checkout's path, since the class path breaks when the checkout moves.
# The class path tells the flavour, even after a run of Maven by hand.
is_built() {
  local stamp=$root/runners/target/$1.stamp
  local built=cpu
  grep -qs /onnxruntime_gpu/ "$root/runners/target/classpath.txt" && built=gpu
  [[ -f $stamp && $(<"$stamp") == "$root $flavour" && $built == "$flavour" ]] &&
    [[ -z $(find "$root"/{.,transforms,pipeline,runners}/pom.xml \
      "$root"/{transforms,pipeline,runners}/src/main -newer "$stamp" -print -quit) ]]
}

# Builds the modules' jars, or with-flink-jar, those and the one for flink run.
build_if_stale() {
  local what=${1:-modules} goals=(-DskipTests package)
  is_built "$what" && return
  command -v mvn >/dev/null || die "the first run builds Stemline, which needs Maven (mvn)."
  mkdir -p "$root/build" "$root/runners/target"
  (
    # Of several commands started at once, one builds.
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

class_archive=$root/runners/target/classes.jsa

# Archives the classes that a small job loads, which later processes map in place of parsing them.
# Java ignores an archive that does not fit, so a failure here costs only time.
share_classes() {
  [[ $class_archive -nt $root/runners/target/stemline-runners.jar || ${STEMLINE_SHARE_CLASSES:-1} == 0 ]] && return
  local scratch
  scratch=$(mktemp -d "$root/runners/target/warm-up.XXXXXX")
  "$java" "$@" "-XX:ArchiveClassesAtExit=$scratch/classes.jsa" '-Xlog:cds*=off' \
    -cp "$(class_path)" io.stemline.cli.Main \
    separate "$root/conf/example/catalog.csv" --output "$scratch/out" --parallelism=1 --device=cpu \
    --model "$root/conf/warm-up/bands.json" >"$root/build/warm-up.log" 2>&1 </dev/null || true
  touch "$scratch/classes.jsa"
  mv -f "$scratch/classes.jsa" "$class_archive"
  rm -rf "$scratch"
}
