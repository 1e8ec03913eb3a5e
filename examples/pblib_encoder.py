"""PBLib in its default configuration, as a program that turns OPB into DIMACS CNF.

    {name: pblib, command: "{python} pblib_encoder.py {opb} {cnf}"}

It needs the package pypblib. It reads the OPB that cardlab writes: a header, and then one
constraint on each line, with >= or = and without negated variables.
"""

import sys

from pypblib import pblib

opb, cnf = sys.argv[1:]
config = pblib.PBConfig()
encoder, clauses = pblib.Pb2cnf(config), pblib.VectorClauseDatabase(config)

with open(opb) as lines:
    variables = int(next(lines).split()[2])  # * #variable= 5 #constraint= 4
    auxiliaries = pblib.AuxVarManager(variables + 1)
    for line in lines:
        if line.startswith("*"):
            continue
        *words, relation, bound, _ = line.replace("x", "").split()  # +2 x1 -1 x2 >= 1 ;
        weights, k = list(map(int, words[::2])), int(bound)
        if sum(map(abs, weights)) + abs(k) >= 2**62:
            sys.exit("the weights are too large for PBLib's 64-bit integers")
        terms = list(map(pblib.WeightedLit, map(int, words[1::2]), weights))
        bounds = (pblib.GEQ, k) if relation == ">=" else (pblib.BOTH, k, k)
        encoder.encode(pblib.PBConstraint(terms, *bounds), clauses, auxiliaries)

# `print_formula` would take eight times as long, which would count as PBLib's encoding time.
with open(cnf, "w") as output:
    variables = max(variables, auxiliaries.get_biggest_returned_auxvar())
    output.write(f"p cnf {variables} {clauses.get_num_clauses()}\n")
    output.write(str(clauses))
