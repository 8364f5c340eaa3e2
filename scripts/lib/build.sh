# shellcheck shell=bash
# Finds Java and keeps the jars up to date. The script that sources this sets $root.
: "${root:?}"

die() {
  echo "stemline: $*" >&2
  exit 1
}

# Sets $java.
find_java() {
  java=${JAVA_HOME:+$JAVA_HOME/bin/}java
  command -v "$java" >/dev/null || die "cannot find $java. Install a JDK 17, or set JAVA_HOME."
}

class_path() {
  echo "$root/runners/target/stemline-runners.jar:$(<"$root/runners/target/classpath.txt")"
}

# The stamp holds the checkout's path, since the class path breaks when the checkout moves.
is_built() {
  local stamp=$root/runners/target/built
  [[ -f $stamp && $(<"$stamp") == "$root" ]] &&
    [[ -z $(find "$root"/{.,transforms,pipeline,runners}/pom.xml \
      "$root"/{transforms,pipeline,runners}/src/main -newer "$stamp" -print -quit) ]]
}

build_if_stale() {
  is_built && return
  command -v mvn >/dev/null || die "the first run builds Stemline, which needs Maven (mvn)."
  mkdir -p "$root/build" "$root/runners/target"
  (
    # Of several commands started at once, one builds.
    if command -v flock >/dev/null; then flock 9; fi
    is_built && exit
    echo "Building Stemline. The first time, this fetches its libraries and takes a few minutes." >&2
    echo "$root" >"$root/build/building"
    if ! mvn -B -f "$root/pom.xml" -DskipTests package >"$root/build/build.log" 2>&1 </dev/null; then
      grep -m 15 ERROR "$root/build/build.log" >&2 || true
      die "the build failed. Its log is $root/build/build.log."
    fi
    mv "$root/build/building" "$root/runners/target/built"
  ) 9>"$root/build/build.lock"
}
