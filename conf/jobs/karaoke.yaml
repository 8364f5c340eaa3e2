# Backing tracks as MP3. Run it from the checkout's root:
#   scripts/stemline separate --config conf/jobs/karaoke.yaml
inputs:
  - conf/example/catalog.csv
output: out
mix:
  karaoke: mixture-vocals
stems: [karaoke]
format: mp3
bitrate: 256
