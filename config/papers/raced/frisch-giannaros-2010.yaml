# The claims of Frisch and Giannaros 2010, raced at sizes that take up to a second.
# A race ends once it is settled, so a budget is the most that it may cost.

limits: {cpu_seconds: 3, memory_mb: 3GB, max_clauses: 5000000}
analysis: {figures: forest, tables: [ranking, time, clauses]}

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
    parameters: {holes: 8}
    encodings: *five
    budget: 3min

  # A race drops whoever is behind its leader, so the last place needs a race against each rival.
  # They reuse the runs above.
  frisch-raced-binomial-binary: {<<: *unordered, encodings: [binomial, binary], budget: 1min}
  frisch-raced-binomial-sequential: {<<: *unordered, encodings: [binomial, sequential], budget: 1min}
  frisch-raced-binomial-commander: {<<: *unordered, encodings: [binomial, commander], budget: 1min}
  frisch-raced-binomial-product: {<<: *unordered, encodings: [binomial, product], budget: 1min}

  frisch-raced-unordered-2: {<<: *unordered, parameters: {holes: 5, capacity: 2}}

  frisch-raced-ordered-1:
    family: pigeonhole
    parameters: {holes: 35, ordered: true}
    encodings: [sequential, commander, product]
    budget: 4min

  frisch-raced-ordered-3:
    family: pigeonhole
    parameters: {holes: 16, capacity: 3, ordered: true}
    encodings: *five
    budget: 3min

  frisch-raced-propagation-1: &propagation
    family: propagation
    parameters: {k: 1, n: 100000}
    encodings: [binary, sequential, commander, product]
    budget: 2min
  frisch-raced-propagation-2: {<<: *propagation, parameters: {k: 2, n: 50000}}
  frisch-raced-propagation-3: {<<: *propagation, parameters: {k: 3, n: 17500}}
  frisch-raced-propagation-5: {<<: *propagation, parameters: {k: 5, n: 2000}}
