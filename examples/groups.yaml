# What do at-most-one groups gain? Each encoding races with and without them.
#   cardlab run --cores 2 --configfile examples/groups.yaml

budget: 1min
limits: {cpu_seconds: 1}
solvers: [cadical195]

experiments:
  groups:
    family: multiple-choice-knapsack
    parameters: {classes: 8, choices: 5, dimensions: 5, max_weight: 30}
    encodings:
      - {name: bdd, use_groups: [false, true]}
      - {name: sequential, use_groups: [false, true]}
      - {name: totalizer, use_groups: [false, true]}
      - {name: modulo-totalizer, use_groups: [false, true]}
      - {name: watchdog, use_groups: [false, true]}
