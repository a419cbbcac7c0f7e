# Invented flows on invented roads: hpmp run --cores 2 --configfile examples/flows.yaml
name: flows-example
input_folder: examples
inputs:
  roads: roads.geojson
  zones: zones.csv
  flows: flows.csv
  synthetic: [roads, flows]
models: [hpmp, route_cover]
