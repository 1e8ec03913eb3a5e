# Krapivin, Przybocki and Subercaseaux 2026, "Tighter bounds on CNF encodings for cardinality
# constraints": sizes and gate counts against the bounds. The paper times no solver; the runs here
# ask whether the small encodings are also fast.
#
# Expected cost: of the order of 60 CPU hours (extrapolated). raced/ judges its claims in minutes.
# `scale` scales the runs down, here or as `--config scale=0.008`; ../README.md says how.

scale: 1
limits: {cpu_seconds: 600, memory_mb: 4GB, max_clauses: 25000000}

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}

experiments:
  krapivin-sizes:
    kind: sizes
    parameters:
      n: [{from: 10, to: 1e6, times: 10}, {from: 20, to: 2e5, times: 10}, {from: 50, to: 5e5, times: 10}]
      k: [1, 2, 5, 10, n/2]
    encodings:
      [sequential, nested, card3, mixed-network, disjunctive-product, grid-compression,
       parallel, {name: parallel, pruned: true, label: parallel-pruned},
       product, {name: product, base: tuned, label: product-tuned},
       multipartite, {name: multipartite, shape: published, label: multipartite-published},
       smallest, smallest-propagating]
    limits: {cpu_seconds: 30}
    analysis: {best: all}

  krapivin-properties:
    kind: properties
    parameters: {k: [1, 2, 3]}
    encodings: [multipartite, disjunctive-product, grid-compression, mixed-network, smallest, smallest-propagating]

  krapivin-circuits:
    kind: circuits
    parameters:
      # With both sides of each crossover that encoders/circuits/threshold.py gives.
      n: [{from: 10, to: 1e8, times: 10}, {from: 30, to: 3e7, times: 10}, 20, 21, 42, 43, 870, 871, 11556, 11557]

  # One constraint over very many inputs: alone, and within a problem.
  krapivin-propagation:
    family: propagation
    parameters: {n: [1e4, 3e4, 1e5, 3e5, 1e6], k: [1, 2, 5]}
    encodings: &small-and-usual
      [grid-compression, mixed-network, smallest, smallest-propagating,
       sequential, k-totalizer, card3, parallel]
    repetitions: 3
    give_up_after: 1

  krapivin-diagnosis:
    family: diagnosis
    parameters: {size: [6, 10, 15, 25, 40], faults: 3, seed: {from: 1, to: 10}}
    encodings: *small-and-usual

  # Many constraints over few inputs.
  krapivin-pigeonhole:
    family: pigeonhole
    parameters: {holes: {from: 4, to: 9}, capacity: 2}
    encodings: *small-and-usual
    repetitions: 3
    give_up_after: 1

  krapivin-tomography:
    family: tomography
    parameters: {size: {from: 12, to: 30, step: 2}, seed: {from: 1, to: 10}}
    encodings: *small-and-usual

  krapivin-sudoku:
    family: sudoku
    parameters: {size: [9, 16, 25, 36]}
    encodings: *small-and-usual
    repetitions: 3
