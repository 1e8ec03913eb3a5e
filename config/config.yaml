# The default: every encoding is raced on the four main families, and each paper gets one small
# study, within six minutes on two cores. Each race climbs to larger sizes for as long as its budget
# of CPU time lasts, so raise a budget to get advice for larger instances. README.md beside this
# file lists every key, and papers/ has the published experiments.

# With an `auto` size, each size gets its own CPU limit, which is at most this one.
limits: {cpu_seconds: 8, memory_mb: 4096, max_clauses: 3000000}

solvers:
  cadical: {pysat: cadical195}
  minisat: {pysat: minisat22}
  # my-kissat: {command: "kissat -q {cnf}"}

experiments:
  # Frisch and Giannaros 2010
  pigeonhole:
    family: pigeonhole
    parameters: {holes: auto, capacity: 1}
    encodings: all
    solvers: [cadical]
    budget: 135s

  pigeonhole-minisat:
    family: pigeonhole
    parameters: {holes: auto, capacity: 1}
    encodings: all
    solvers: [minisat]
    budget: 30s

  propagation:
    family: propagation
    parameters: {n: auto, k: 2}
    encodings: all
    solvers: [cadical]
    budget: 70s

  # Asín et al. 2011
  tomography:
    family: tomography
    parameters: {size: auto}
    encodings: all
    solvers: [cadical]
    budget: 225s

  sudoku:
    family: sudoku
    parameters: {size: auto, clues: 47%}  # near the hardest share (Lewis 2007)
    encodings: all
    solvers: [cadical]
    budget: 60s

  # Sinz 2005, and Table 1 of Frisch and Giannaros
  properties:
    kind: properties
    parameters: {k: [1, 2]}
    encodings: all
    limits: {cpu_seconds: 30}

  # Biere et al. 2014
  recovery:
    kind: recovery
    family: sudoku
    parameters: {size: 9}
    encodings: [binomial, sequential, product]
    limits: {cpu_seconds: 20}

  # Krapivin et al. 2026
  sizes:
    kind: sizes
    parameters: {n: {from: 100, to: 1e6, times: 10}, k: [1, 2, 10]}
    encodings: [binomial, sequential, parallel, totalizer, warners, product, multipartite,
                disjunctive-product, card3, mixed-network, grid-compression, smallest]
    limits: {cpu_seconds: 20}

  circuits:
    kind: circuits
    parameters: {n: {from: 10, to: 1e6, times: 10}}
    limits: {cpu_seconds: 20}
