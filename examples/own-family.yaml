# A family of one's own, raced at growing sizes for each of two densities.
#   cardlab run --cores 2 --configfile examples/own-family.yaml

budget: 1min
solvers: [cadical195]

experiments:
  colouring:
    family: colouring.py
    parameters: {size: auto, density: [0.2, 0.4], colours: 8}
    encodings: [sequential, totalizer, card3, adder]
