# Clauses of the two choosers on weighted files, beside PBLib and the smaller encodings of pindakaas.
#   python benchmarks/public_files.py weighted
#   cardlab run --cores 2 --configfile benchmarks/weighted-sizes.yaml

solvers: [cadical195]
limits: {cpu_seconds: 0.05, encode_seconds: 3}  # only the formulas matter here

experiments:
  weighted-sizes:
    family: files
    parameters: {paths: "~/.cache/cardlab/public/weighted/*/*"}
    encodings:
      - smallest
      - smallest-propagating
      - pysat-pb-mixedradix
      - pysat-pb-adder
      - {name: pblib, command: "{python} ../examples/pblib_encoder.py {opb} {cnf}"}

analysis:
  tables: [clauses, auxiliaries, encode-time]
  figures: none
