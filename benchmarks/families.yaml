# `auto` beside PBLib and PySAT, on 181 decision problems from 34 families of public files.
#   python benchmarks/public_files.py families
#   cardlab run --cores 2 --configfile benchmarks/families.yaml
# The held-out families took no part in tuning `auto`. PBLib needs the package pypblib.

limits: {cpu_seconds: 2, encode_seconds: 2}
solvers: [cadical195]
give_up_after: never
analysis:
  time: all
  score: par2
  tables: [by-group, encode-time]
  figures: [cactus, scatter]
  show: [auto, pblib, pysat-default, pysat-kmtotalizer]  # PySAT refuses one file, and is drawn anyway

experiments:
  held-out-families: &families
    family: files
    parameters:
      paths: "~/.cache/cardlab/public/families/held-out/*/*"
      answers: "~/.cache/cardlab/public/answers.csv"
    encodings:
      - auto
      - {name: pblib, command: "{python} ../examples/pblib_encoder.py {opb} {cnf}"}
      - pysat-default
      - {name: pysat-default, cardinality: kmtotalizer, label: pysat-kmtotalizer}

  tuning-families:
    <<: *families
    parameters:
      paths: "~/.cache/cardlab/public/families/tuning/*/*"
      answers: "~/.cache/cardlab/public/answers.csv"
