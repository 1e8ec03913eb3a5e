limits: {cpu_seconds: 10, conflicts: 200}
give_up_after: never
solvers: [minicard]
experiments:
  holes: {family: pigeonhole, parameters: {holes: [2, 7]}, encodings: [binomial, native]}
