# Invented counts on invented roads: hpmp run --cores 2 --configfile examples/counts.yaml
name: counts-example
input_folder: examples
inputs:
  roads: roads.geojson
  zones: zones.csv
  counts: counts.csv
  synthetic: [roads, counts]
models: [route_cover]
schedule: {plans: []}
phases:
  - {electric_share: 0.05, served_km_share: 0.5}
  - {electric_share: 0.3}
