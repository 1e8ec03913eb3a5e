# `auto` beside PySAT on formulas with one long cardinality constraint, bounded at its optimum.
#   python benchmarks/public_files.py bounds hard
#   cardlab run --cores 2 --configfile benchmarks/bounds.yaml
# The table by group has a row for the held-out files. `pysat-pb-mixedradix` is pindakaas.

solvers: [cadical195]
give_up_after: never
analysis:
  time: all
  score: par2
  tables: [by-group, encode-time]
  figures: [cactus]

experiments:
  bounds: &bounds
    family: files
    parameters:
      paths: "~/.cache/cardlab/public/bounds/*/*"
      answers: "~/.cache/cardlab/public/answers.csv"
    encodings: [auto, pysat-kmtotalizer, pysat-pb-mixedradix]
    limits: {cpu_seconds: 2}

  hard:
    <<: *bounds
    parameters:
      paths: "~/.cache/cardlab/public/hard/*/*"
      answers: "~/.cache/cardlab/public/answers.csv"
    limits: {cpu_seconds: 10}
