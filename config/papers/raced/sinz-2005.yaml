# The claims of Sinz 2005. The paper times no solver, so nothing is raced.

limits: {cpu_seconds: 60}
analysis: {figures: none}

experiments:
  sinz-claims-sizes:
    kind: sizes
    parameters: {n: [6, {from: 10, to: 1e5, times: 10}], k: [1, 2, 5, 10, n/2]}
    encodings: &table-1 [binomial, sequential, parallel, totalizer, warners]

  sinz-claims-properties:
    kind: properties
    parameters: {k: [1, 2, 3]}
    encodings: *table-1
