# From the repository's root: docker build -f k8s/cpu.Dockerfile -t stemline:cpu .
FROM maven:3.9.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 mvn -B -DskipTests -DskipRelease package

FROM flink:2.1.3-scala_2.12-java17
# FFmpeg needs glibc 2.35 (Ubuntu 22.04) or later and libudev, and on ARM also libva and libdrm.
# Ubuntu drops superseded versions of a package, so a pinned one would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
  && apt-get install -y --no-install-recommends libdrm2 libudev1 libva-drm2 libva2 \
  && rm -rf /var/lib/apt/lists/*
# Flink keeps its recovery data on S3 through this plugin. The entry point cannot enable it, since
# the root file system is read-only.
RUN mkdir /opt/flink/plugins/s3-fs-presto \
  && ln -s /opt/flink/opt/flink-s3-fs-presto-*.jar /opt/flink/plugins/s3-fs-presto/
COPY --from=build /src/runners/target/stemline.jar /opt/flink/usrlib/stemline.jar
# The memory budget is for glibc's allocator with two arenas. The image has no pip.
ENV DISABLE_JEMALLOC=true \
  MALLOC_ARENA_MAX=2 \
  STEMLINE_DOWNLOADS=url \
  STEMLINE_HOME=/tmp/stemline
USER 9999:9999
