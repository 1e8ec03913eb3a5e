# The claims of Krapivin et al. 2026. The paper times no solver, so nothing is raced.

limits: {cpu_seconds: 60}
analysis: {figures: none}

experiments:
  krapivin-claims-sizes:
    kind: sizes
    parameters: {n: {from: 10, to: 1e6, times: 10}, k: [1, 2, 3]}
    encodings:
      [sequential, nested, parallel, product, disjunctive-product, grid-compression,
       multipartite, {name: multipartite, shape: published, label: multipartite-published}]

  krapivin-claims-properties:
    kind: properties
    parameters: {k: [1, 2, 3]}
    encodings: [multipartite, disjunctive-product]

  krapivin-claims-circuits:
    kind: circuits
    parameters: {n: {from: 10, to: 1e8, times: 10}}
