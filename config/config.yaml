# Every key, with its default. A study's file holds only the keys that differ:
#   snakemake --cores 2 --configfile study.yaml
# `make config` writes this file from src/hpmp/config/study.py.

# Results go to results/<name>/.
name: demo

# Each is a path or a URL. Relative paths start at the working directory.
inputs:
  # An .osm.pbf or .osm, OSMnx's GraphML, or a line layer. null: a synthetic country.
  roads: null
  # Candidate sites: station_id, lat, lon [, name, cost]. null: synthetic stations.
  stations: null
  # driver_id, timestamp, lat, lon [, error_m]: a file, folder or glob. null: synthetic.
  records: null
  # Chargers already built. They are in every plan, at no cost.
  existing: null
  # Your own plans, scored beside the models: a name, then a stations file.
  plans: {}
  # Which of your files hold made-up data, so that the results are labelled synthetic.
  synthetic: []

# The fleet that is generated when inputs.records is null.
synthetic:
  # Drivers before cleaning, which drops the one in fifty who is nearly silent.
  drivers: 300
  # Length of the period.
  days: 75
  # Seeds the fleet and any synthetic stations.
  seed: 1
  # Trip ends: lat, lon [, weight]. null: the demo's cities, or random spots on your roads.
  places: null
  # The share of receivers that at times stick, flip between places or repeat a timestamp.
  faulty_share: 0
  # The share of the roads that the fleet drives but the study's map lacks.
  unmapped_share: 0

# How the network is built.
roads:
  # The OpenStreetMap classes that trucks use.
  highways: [motorway, trunk, primary, secondary, tertiary, motorway_link, trunk_link, primary_link, secondary_link, tertiary_link, unclassified]
  # The layer to read, in a file with several line layers.
  layer: null
  # In a line layer, an end this near another line joins it. 0: only shared vertices join.
  join_m: 20
  # Up to this much of a street, service road or roadworks may mend a break. 0: none.
  link_km: 1
  # Whether trucks cross by ferry, which uses no battery.
  ferries: true
  # A piece of road that joins no other is dropped if it is shorter than this.
  min_island_km: 5
  # Longer segments get more points, so that stations are noticed along them.
  point_spacing_km: 1

# Which records and drivers are dropped.
cleaning:
  # drivable: keep the fixes that a truck could have driven. paper: drop lone spikes only.
  method: drivable
  # Records with a larger error radius.
  max_error_m: 2000
  # Drivers with fewer records a day.
  min_records_per_day: 1
  # A lone fix that takes more speed than this to reach and to leave.
  max_speed_kmh: 200
  # A truck's top speed, for `drivable` and for the verdicts. max_speed_kmh caps it.
  truck_speed_kmh: 140
  # Records farther than this from every road. null keeps them, as the paper does.
  max_road_distance_km: 50

# How records become routes.
matching:
  # hmm: the most likely path. nearest: the paper's nearest edge and shortest path.
  method: hmm
  # hmm follows the fixes where they lie farther from the road. null: it never leaves a road.
  off_road_m: 500
  # drop leaves the drivers with doubtful routes out of the plans and their scores.
  doubtful: keep

# Which stations a model may choose.
candidates:
  # Those at most this far from a road.
  max_road_distance_km: 2
  # The cost of a station whose file gives none (the paper's w).
  unit_cost: 1

# The truck.
vehicle:
  # On a full battery.
  range_km: 300
  # A stop longer than this refills the battery, with no station. null: never.
  rest_charge_hours: null

# The models to run. The ceiling, every candidate built, is always scored too.
models: [hpmp, scp, greedy, route_cover]

# The Hexagonal P-Median.
hpmp:
  # Of the H3 cells.
  resolution: 5
  # Stations in each cell that has demand.
  p: 1

# The set-covering baseline.
scp:
  # Of the H3 cells.
  resolution: 3
  # A station covers the demand this near.
  radius_km: 20

# The greedy baseline of Lam et al.
greedy:
  # A station serves the roads within this share of the range.
  alpha: 0.5
  # The driver flow that one station can serve.
  capacity_drivers: 100
  # sound: never split the station graph. once: the paper's shortcut, which may.
  connectivity: sound

# The cheapest stations that cover every route.
route_cover:
  # How far a truck may leave its route, one way.
  detour_km: 5
  # Range that the plan keeps in hand.
  reserve_km: 15
  # The most that the plan may cost. null: whatever full coverage takes.
  budget: null
  # Whether it may also build on the roadside, where there is no station.
  new_sites: false
  # The cost of such a site, in the units of the stations' costs.
  new_site_cost: 3
  # Scales the length of the search, which may then find a cheaper plan.
  effort: 1

# The paper's Algorithm 1.
simulation:
  # One scenario for each limit on the way from the route to a station (ζ2).
  detours_km: [5, 10, 20]
  # A station this near is taken before any other (ζ1).
  preferred_detour_km: 1
  # observed: daily figures use each driver's own days. fleet: its whole span, as the paper.
  days: observed

# Validation on drivers whom a plan was not made for.
evaluation:
  # The share of drivers held out. 0 turns validation off.
  holdout: 0.2
  # Decides which drivers those are.
  seed: 1

# Plugs and power for each station.
sizing:
  # Energy drawn for each km of range.
  consumption_kwh_per_km: 1.2
  # Power of one plug.
  charger_kw: 350
  # Real trucks for each driver in the data.
  fleet_scale: 1
  # The longest mean wait for a plug in the busiest hour.
  mean_wait_minutes: 5

# What the report may show.
report:
  # Flow, demand and gaps are mapped only where this many drivers make them.
  min_drivers: 3
  # Whether to include the figure of one driver's route.
  show_driver: false

# The size of jobs. It never changes a result.
fanout:
  # 1 gives each driver a job.
  drivers_per_job: 200
  # 1 gives each H3 cell a job.
  cells_per_job: 1000

# Settles what an input table leaves open. Most files need none of it.
reading:
  # How to read GPS records. Every key but the time zone is found from the file if left out.
  records:
    # Our name for a column, then the file's, as in `{lat: Y_GPS}`; "" ignores an optional one.
    columns: {}
    # Encoding of text with no byte-order mark. null: UTF-8, or else Windows-1252.
    encoding: null
    # The mark before the decimals, where a number such as 1.500 can be read both ways.
    decimal_mark: null
    # The sheet of a workbook, or the layer of a GeoPackage, where several could be meant.
    layer: null
    # Coordinate system of a file that states none, such as EPSG:31983. null: degrees, WGS 84.
    crs: null
    # Zone of the times that carry no offset, such as America/Sao_Paulo.
    time_zone: UTC
    # Order of day, month and year, where dates such as 01/02/2024 can be read both ways.
    date_order: null
  # How to read a table of stations or places. Every key is found from the file if left out.
  stations:
    # Our name for a column, then the file's, as in `{lat: Y_GPS}`; "" ignores an optional one.
    columns: {}
    # Encoding of text with no byte-order mark. null: UTF-8, or else Windows-1252.
    encoding: null
    # The mark before the decimals, where a number such as 1.500 can be read both ways.
    decimal_mark: null
    # The sheet of a workbook, or the layer of a GeoPackage, where several could be meant.
    layer: null
    # Coordinate system of a file that states none, such as EPSG:31983. null: degrees, WGS 84.
    crs: null
  # How to read a table of stations or places. Every key is found from the file if left out.
  existing:
    # Our name for a column, then the file's, as in `{lat: Y_GPS}`; "" ignores an optional one.
    columns: {}
    # Encoding of text with no byte-order mark. null: UTF-8, or else Windows-1252.
    encoding: null
    # The mark before the decimals, where a number such as 1.500 can be read both ways.
    decimal_mark: null
    # The sheet of a workbook, or the layer of a GeoPackage, where several could be meant.
    layer: null
    # Coordinate system of a file that states none, such as EPSG:31983. null: degrees, WGS 84.
    crs: null
  # How to read a table of stations or places. Every key is found from the file if left out.
  places:
    # Our name for a column, then the file's, as in `{lat: Y_GPS}`; "" ignores an optional one.
    columns: {}
    # Encoding of text with no byte-order mark. null: UTF-8, or else Windows-1252.
    encoding: null
    # The mark before the decimals, where a number such as 1.500 can be read both ways.
    decimal_mark: null
    # The sheet of a workbook, or the layer of a GeoPackage, where several could be meant.
    layer: null
    # Coordinate system of a file that states none, such as EPSG:31983. null: degrees, WGS 84.
    crs: null
  # How to read a table of stations or places. Every key is found from the file if left out.
  plans:
    # Our name for a column, then the file's, as in `{lat: Y_GPS}`; "" ignores an optional one.
    columns: {}
    # Encoding of text with no byte-order mark. null: UTF-8, or else Windows-1252.
    encoding: null
    # The mark before the decimals, where a number such as 1.500 can be read both ways.
    decimal_mark: null
    # The sheet of a workbook, or the layer of a GeoPackage, where several could be meant.
    layer: null
    # Coordinate system of a file that states none, such as EPSG:31983. null: degrees, WGS 84.
    crs: null
