# Reeves, Filipe, Hsu, Martins and Heule 2025, "The impact of literal sorting on cardinality
# constraint encodings": the order of the literals can matter more than the encoding.
#
# Expected cost: about two minutes on one core. The paper solves 794 MaxSAT-derived formulas for
# 1800 s each; these are small generated ones that show the same effect.

scale: 1
limits: {cpu_seconds: 5}
repetitions: 3

solvers:
  cadical: {pysat: cadical195}

experiments:
  reeves-orders:
    family: vertex-cover
    parameters: {size: [14, 16, 18], seed: [1, 2]}
    encodings:
      - modulo-totalizer
      - sequential
      - {name: modulo-totalizer, order: [shuffled, occurrence, proximity]}
      - {name: sequential, order: shuffled}

  # The same formulas, with the constraint's literals given in random order.
  reeves-scrambled:
    family: vertex-cover
    parameters: {size: [14, 16, 18], scrambled: true, seed: [1, 2]}
    encodings:
      - modulo-totalizer
      - {name: modulo-totalizer, order: [proximity, cores]}
      - auto
