solvers: [minisat22]
experiments:
  holes:
    family: pigeonhole
    parameters: {holes: 3}
    encodings: [auto, binomial, {name: sequential, order: [given, occurrence, proximity]}]
