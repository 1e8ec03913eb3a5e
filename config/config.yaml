# The default: every encoding raced on the four main families, and a taste of each paper, within five
# minutes on two cores. The limit is short, so the answers speak of small instances; papers/ has the
# published sizes. README.md beside this file lists every key.

limits: {cpu_seconds: 0.3, memory_mb: 4096, max_clauses: 200000}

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
    budget: 115s

  propagation:
    family: propagation
    parameters: {n: auto, k: 2}
    encodings: all
    solvers: [cadical]
    budget: 55s

  # Asín et al. 2011
  tomography:
    family: tomography
    parameters: {size: auto}
    encodings: all
    solvers: [cadical]
    budget: 130s

  sudoku:
    family: sudoku
    parameters: {size: auto}
    encodings: all
    solvers: [cadical]
    budget: 80s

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
