# The claims of Biere et al. 2014. Needs Exact and Sat4j (../../../docs/solvers.md).
# They count what is solved, which no race can shorten, so these are small grids.
# The claim on 200 holes stays inconclusive: semantic detection alone takes minutes on each.

limits: {cpu_seconds: 60, memory_mb: 4GB}
give_up_after: 1
analysis: {tables: [configurations, time], figures: none}

solvers:
  sat4j: {preset: sat4j}
  exact: {preset: exact, options: {inp-atmostone: 0}}  # without its own detection
  lingeling: {pysat: lingeling}
  cadical: {pysat: cadical195}
  minisat: {pysat: minisat22}

experiments:
  biere-claims-pigeonhole:  # with and without detection
    family: pigeonhole
    parameters: {holes: 14}
    encodings: [binomial, binary, sequential, product, commander, ladder]
    detection: [none, semantic]
    limits: {cpu_seconds: 4}

  biere-claims-sgen:
    family: sgen
    parameters: {groups: [15, 27, 39]}
    encodings: binomial
    detection: syntactic
    solvers: &cutting-planes [sat4j, exact]

  biere-claims-subsets:
    family: subset-cardinality
    parameters: {size: [20, 120], matrix: [bandwidth, shuffled, random]}
    encodings: binomial
    detection: syntactic
    solvers: *cutting-planes

  biere-claims-challenge:
    family: projective-design
    parameters: {order: 4}
    encodings: binomial
    detection: semantic
    solvers: *cutting-planes

  biere-claims-sudoku:
    kind: recovery
    family: sudoku
    parameters: {size: [9, 16]}
    encodings: binomial
