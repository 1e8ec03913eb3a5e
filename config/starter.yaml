# A small start. Run it with `cardlab run --cores 8`; README.md beside this file lists every key.
# A list or a range is a sweep, and sweeps multiply. Runs that are done are never run again.

limits: {cpu_seconds: 5, memory_mb: 4096}

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}
  # my-kissat: {command: "kissat -q {cnf}"}

experiments:
  two-per-hole:
    family: pigeonhole
    parameters: {holes: {from: 2, to: 5}, capacity: 2}
    encodings: [sequential, totalizer, card3, {name: commander, group_size: 5, label: commander-5}]
    solvers: [minisat, cadical]

  # With a budget the encodings race, on fresh seeds, until it is clear which is best.
  tomography:
    family: tomography
    parameters: {size: auto}
    encodings: [sequential, totalizer, card6, bdd, adder]  # `cardlab encodings` lists them all
    solvers: [cadical]
    budget: 15s

  # mine:
  #   family: files
  #   parameters: {paths: "benchmarks/*.knf"}
  #   encodings: all
  #   solvers: [minisat]
