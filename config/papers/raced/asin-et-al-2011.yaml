# The claims of Asín et al. 2011, raced on generated instances that take under a second.
# A race ends once it is settled, so a budget is the most that it may cost.

limits: {cpu_seconds: 3, memory_mb: 4GB}
analysis: {figures: forest, tables: [ranking, speedup], baseline: card3}

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}

experiments:
  asin-claims-sizes:
    kind: sizes
    parameters: {n: [100, 1000], k: [5, 10, n/2]}
    encodings: [sort6, card3]
    limits: {cpu_seconds: 60}
    analysis: {figures: none}

  asin-claims-properties:
    kind: properties
    parameters: {k: [1, 2, 5]}
    encodings: [sort3, card3]
    limits: {cpu_seconds: 60}

  asin-raced-maxsat: &maxsat
    family: maxsat
    parameters: {size: 80, benchmarks: 4}
    encodings: [card3, sort3, sort6, adder, bdd]
    budget: 8min

  asin-raced-diagnosis: &diagnosis
    family: diagnosis
    parameters: {size: 5, faults: 6}
    encodings: [card3, sort3, sort6, adder, bdd]
    budget: 5min

  # A race drops whoever is behind its leader, so these two meet in races of their own.
  asin-raced-maxsat-six: {<<: *maxsat, encodings: &three-and-six [card3, card6]}
  asin-raced-diagnosis-six: {<<: *diagnosis, encodings: *three-and-six}

  asin-raced-tomography:
    family: tomography
    parameters: {size: 16}
    encodings: [bdd, sort6, card6, adder]
    budget: 5min
    analysis: {baseline: card6}
