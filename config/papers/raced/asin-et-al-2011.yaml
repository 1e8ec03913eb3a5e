# The claims of Asín et al. 2011, on generated instances. Each race climbs until its leader comes
# near the CPU limit, and spends the rest of its budget on verdicts at that size. To judge the claims
# on larger instances, raise the limit and the budgets together.

limits: {cpu_seconds: 0.5, memory_mb: 4GB}
analysis: {figures: forest, tables: [ranking, by-size, speedup], baseline: card3}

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
    parameters: {size: auto, benchmarks: 4}
    encodings: [card3, sort3, sort6, adder, bdd]
    budget: 5min

  asin-raced-diagnosis: &diagnosis
    family: diagnosis
    parameters: {size: auto, faults: 6}
    encodings: [card3, sort3, sort6, adder, bdd]
    budget: 2min

  # A race compares each encoding with its leader, so these two meet in races of their own.
  asin-raced-maxsat-six: {<<: *maxsat, encodings: &three-and-six [card3, card6], budget: 90s}
  asin-raced-diagnosis-six: {<<: *diagnosis, encodings: *three-and-six, budget: 90s}

  asin-raced-tomography:
    family: tomography
    parameters: {size: auto}
    encodings: [bdd, sort6, card6, adder]
    budget: 2min
    analysis: {baseline: card6}
