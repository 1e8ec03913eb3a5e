# Biere, Le Berre, Lonca and Manthey 2014, "Detecting cardinality constraints in CNF": Figures 2 and
# 3, the sudoku counts and the challenge. Needs Exact and Sat4j (../../docs/solvers.md).
#
# Expected cost: of the order of 60 CPU hours (extrapolated). raced/ judges its claims in minutes.
# `scale` scales it down, here or as `--config scale=0.008`; ../README.md says how.

scale: 1
limits: {cpu_seconds: 900, memory_mb: 4GB}
give_up_after: 1
analysis: {tables: [configurations, time], figures: [forest, time]}  # its Figures 2 and 3 are `configurations`

solvers:
  sat4j: {preset: sat4j}
  exact: {preset: exact, options: {inp-atmostone: 0}}  # without its own detection
  # These take no constraints, so they run only where nothing is detected.
  lingeling: {pysat: lingeling}
  cadical: {pysat: cadical195}
  minisat: {pysat: minisat22}

experiments:
  biere-pigeonhole:  # Figure 2
    family: pigeonhole
    parameters: {holes: [{from: 10, to: 15}, {from: 25, to: 200, step: 25}]}
    encodings: [binomial, binary, sequential, product, commander, ladder]
    detection: all

  # The paper gives the number of instances, but not their sizes.
  biere-sgen:  # Figure 3, first row
    family: sgen
    parameters: {groups: {from: 15, to: 39, step: 2}}
    encodings: binomial
    detection: all

  biere-fixed-bandwidth:  # Figure 3, second row
    family: subset-cardinality
    parameters: {size: {from: 20, to: 130, step: 5}}
    encodings: binomial
    detection: all

  biere-random-subsets:  # Figure 3, third and fourth row
    family: subset-cardinality
    parameters: {size: {from: 20, to: 120, step: 5}, matrix: [shuffled, random], seed: {from: 1, to: 7}}
    encodings: binomial
    detection: all

  biere-challenge:  # section 6
    family: projective-design
    parameters: {order: 4}
    encodings: binomial
    detection: all

  biere-sudoku:  # section 5.3
    kind: recovery
    family: sudoku
    parameters: {size: [9, 16]}
    encodings: binomial

  # Beyond the paper: what each method recovers from each encoding of the catalogue.
  biere-recovery-1: &recovery
    kind: recovery
    family: pigeonhole
    parameters: {holes: 12}
    encodings: all
    limits: {cpu_seconds: 10}
    analysis: {figures: all}
  biere-recovery-2: {<<: *recovery, parameters: {holes: 5, capacity: 2}}
