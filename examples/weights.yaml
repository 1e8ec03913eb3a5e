# Which encoding for constraints with weights?
#   cardlab run --cores 2 --configfile examples/weights.yaml

budget: 1min
limits: {cpu_seconds: 1}
solvers: [cadical195]

experiments:
  knapsack:
    family: knapsack
    parameters: {items: 20, dimensions: 5, max_weight: 100}
    encodings: [bdd, adder, sequential, totalizer, modulo-totalizer, watchdog]
