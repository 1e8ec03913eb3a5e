# The claims of Frisch and Giannaros 2010. Each race climbs until its leader comes near the CPU limit,
# and spends the rest of its budget on verdicts at that size. To judge the claims on larger
# instances, raise the limit and the budgets together.

limits: {cpu_seconds: 0.5, memory_mb: 3GB, max_clauses: 5000000}
analysis: {figures: forest, tables: [ranking, by-size, time, clauses]}

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}

experiments:
  frisch-claims-properties:
    kind: properties
    parameters: {k: [1, 2, 3]}
    encodings: &five [binomial, binary, sequential, commander, product]
    limits: {cpu_seconds: 60}

  frisch-claims-group-size:
    kind: sizes
    parameters: {n: [1e3, 1e6], k: {from: 1, to: 5}}
    encodings: [{name: commander, group_size: {from: 2, to: 9}}]
    limits: {cpu_seconds: 60}
    analysis: {figures: none}

  frisch-raced-unordered-1: &unordered
    family: pigeonhole
    parameters: {holes: auto}
    encodings: *five
    budget: 150s

  # A race compares each encoding with its leader, so the last place needs a race against each
  # rival. These reuse the runs above.
  frisch-raced-binomial-binary: {<<: *unordered, encodings: [binomial, binary], budget: 30s}
  frisch-raced-binomial-sequential: {<<: *unordered, encodings: [binomial, sequential], budget: 30s}
  frisch-raced-binomial-commander: {<<: *unordered, encodings: [binomial, commander], budget: 30s}
  frisch-raced-binomial-product: {<<: *unordered, encodings: [binomial, product], budget: 30s}

  frisch-raced-unordered-2: {<<: *unordered, parameters: {holes: auto, capacity: 2}}

  frisch-raced-ordered-1:
    family: pigeonhole
    parameters: {holes: auto, ordered: true}
    encodings: [sequential, commander, product]
    budget: 3min

  frisch-raced-ordered-3:
    family: pigeonhole
    parameters: {holes: auto, capacity: 3, ordered: true}
    encodings: *five
    budget: 150s

  frisch-raced-propagation-1: &propagation
    family: propagation
    parameters: {k: 1, n: auto}
    encodings: [binary, sequential, commander, product]
    budget: 90s
    limits: {cpu_seconds: 1}
  frisch-raced-propagation-2: {<<: *propagation, parameters: {k: 2, n: auto}}
  frisch-raced-propagation-3: {<<: *propagation, parameters: {k: 3, n: auto}, budget: 60s}
  frisch-raced-propagation-5: {<<: *propagation, parameters: {k: 5, n: auto}, budget: 60s}
