# Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2011, "Cardinality networks: a theoretical and
# empirical study": Tables 1 to 4.
#
# Expected cost: some thousands of CPU hours (extrapolated). raced/ judges its claims in minutes.
# `scale` scales it down, here or as `--config scale=0.008`; ../README.md says how.

scale: 1
limits: {cpu_seconds: 600, memory_mb: 4GB}
repetitions: 3

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}
  minicard: {pysat: minicard}  # with `native`, the paper's SMT column

experiments:
  asin-sizes:  # Table 1
    kind: sizes
    parameters: {n: {from: 100, to: 1e5, times: 10}, k: [5, 10, n/2]}
    encodings: [sort6, sort3, card6, card3]

  asin-properties:
    kind: properties
    parameters: {k: [1, 2, 5]}
    encodings: [sort6, sort3, card6, card3, adder, bdd]

  # The paper's MaxSAT and diagnosis instances are replaced by generated ones. These are
  # easier, and so "solved in a few seconds" is lowered. `paths` takes MaxSAT files of your own.
  # Jobs of their own run msu4 on each instance, once.
  asin-maxsat:  # Table 2
    family: maxsat
    parameters: {size: 100, seed: {from: 1, to: 800}, benchmarks: 4}
    encodings: &compared [card3, card6, sort3, sort6, adder, bdd, native]
    analysis: &against-card3 {baseline: card3, trivial_seconds: 0.1}

  asin-diagnosis:  # Table 3
    family: diagnosis
    parameters: {size: {from: 6, to: 17}, faults: 10, seed: {from: 1, to: 50}}
    encodings: *compared
    analysis: *against-card3

  asin-tomography:  # Table 4
    family: tomography
    parameters: {size: {from: 15, to: 30}, seed: {from: 1, to: 100}}
    encodings: [sort6, card6, adder, bdd, native]
    repetitions: 5
    analysis: {baseline: card6}
