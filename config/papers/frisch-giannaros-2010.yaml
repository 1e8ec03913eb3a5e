# Frisch and Giannaros 2010, "SAT encodings of the at-most-k constraint": Table 1, Figures 1 to 6.
#
# Expected cost: of the order of 250 CPU hours (extrapolated). raced/ judges its claims in minutes.
# `scale` scales it down, here or as `--config scale=0.008`; ../README.md says how.

scale: 1
limits: {cpu_seconds: 600, memory_mb: 3GB, max_clauses: 25000000}
give_up_after: 1
repetitions: 5
analysis: {figures: [forest, time, clauses]}

solvers:
  minisat: {pysat: minisat22}
  cadical: {pysat: cadical195}

experiments:
  frisch-properties:  # Table 1
    kind: properties
    parameters: {k: [1, 2, 3]}
    encodings: &five [binomial, binary, sequential, commander, product]

  frisch-sizes:  # Table 1
    kind: sizes
    parameters: {n: {from: 10, to: 1e6, times: 10}, k: [1, 2, 5]}
    encodings: *five
    analysis: {figures: all}

  frisch-group-size:  # the conjecture of section 3.4
    kind: sizes
    parameters: {n: [1e3, 1e6], k: {from: 1, to: 5}}
    encodings: [{name: commander, group_size: {from: 2, to: 9}}]
    analysis: {figures: none}

  # Each sweep starts where solving takes long enough to be timed.
  frisch-unordered-1:  # Figure 1
    family: pigeonhole
    parameters: {holes: {from: 7, to: 14}}
    encodings: *five

  frisch-unordered-2:  # Figure 2
    family: pigeonhole
    parameters: {holes: {from: 4, to: 9}, capacity: 2}
    encodings: *five

  frisch-unordered-3-to-5:
    family: pigeonhole
    parameters: {holes: {from: 2, to: 6}, capacity: [3, 4, 5]}
    encodings: *five

  frisch-ordered-1:  # Figure 3
    family: pigeonhole
    parameters: {holes: {from: 35, to: 200, step: 15}, ordered: true}
    encodings: *five

  frisch-ordered-2-to-5:  # Figure 4
    family: pigeonhole
    parameters: {holes: {from: 8, to: 96, step: 8}, capacity: [2, 3, 4, 5], ordered: true}
    encodings: *five

  # Up to n = 1,000,000 / k. As in the paper, the binomial encoding is left out.
  frisch-propagation-1: &propagation  # Figure 5
    family: propagation
    parameters: {k: 1, n: {from: 25000, to: 1000000, step: 25000}}
    encodings: [binary, sequential, commander, product]
    analysis: {figures: [forest, time, propagation, clauses]}
  frisch-propagation-2: {<<: *propagation, parameters: {k: 2, n: {from: 12500, to: 500000, step: 12500}}}
  frisch-propagation-3: {<<: *propagation, parameters: {k: 3, n: {from: 5000, to: 330000, step: 12500}}}
  frisch-propagation-4: {<<: *propagation, parameters: {k: 4, n: {from: 2500, to: 250000, step: 7500}}}
  frisch-propagation-5: {<<: *propagation, parameters: {k: 5, n: {from: 2000, to: 200000, step: 6000}}}
  frisch-propagation-10:  # Figure 6
    {<<: *propagation, parameters: {k: 10, n: {from: 11, to: 100000, step: 500}}}
  frisch-propagation-15: {<<: *propagation, parameters: {k: 15, n: {from: 16, to: 66666, step: 1600}}}
  frisch-propagation-20: {<<: *propagation, parameters: {k: 20, n: {from: 21, to: 50000, step: 1200}}}
