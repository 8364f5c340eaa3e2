# Lossless stems of a large collection, in which a few files are expected to be broken:
#   scripts/stemline separate ~/Music --output stems --config conf/jobs/archive.yaml
format: flac
int24: true
max-failures: 1%
