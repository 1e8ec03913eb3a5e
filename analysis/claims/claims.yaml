# Statements of the papers, in our words, and how each is judged. docs/papers.md explains the
# judges. `where` and `condition` are pandas expressions over the columns of the records.

- source: Sinz 2005
  configuration: sinz-2005.yaml
  claims:
    - id: sequential-size
      place: section 2
      statement: The sequential counter has exactly the stated numbers of clauses and auxiliaries.
      published: 2nk + n − 3k − 1 clauses and (n − 1)k auxiliaries
      test:
        judge: every
        kind: sizes
        encodings: [sequential]
        where: &something-to-encode k >= 1 and k <= n - 2
        condition: clauses == 2*n*k + n - 3*k - 1 and auxiliaries == (n - 1)*k
    - id: sequential-below-pairwise
      place: section 2
      statement: For at-most-one, the sequential counter has fewer clauses than the binomial encoding.
      published: for every n above 5
      test: {judge: smaller, kind: sizes, where: k == 1 and n > 5, encoding: sequential, than: [binomial]}
    - id: sequential-propagates
      place: section 2
      statement: The sequential counter is arc consistent.
      published: decided by unit propagation
      test: {judge: every, kind: properties, encodings: [sequential], condition: correct and arc_consistent}
    - id: parallel-size
      place: Theorem 2
      statement: The parallel counter needs at most about 7n clauses and 2n auxiliaries, whatever k is.
      published: at most 7n − 3⌊log₂ n⌋ − 6 clauses and 2n − 2 auxiliaries
      test:
        judge: every
        kind: sizes
        encodings: [parallel]
        where: *something-to-encode
        # Adding a half keeps rounding from moving the floor at a power of two.
        condition: clauses <= 7*n - 3*floor(log(n + 0.5)/log(2)) - 6 and auxiliaries <= 2*n - 2
    - id: binary-counters-need-search
      place: Table 1
      statement: With the parallel counter and with Warners's encoding, unit propagation can miss a violation.
      published: decided by search
      test: {judge: some, kind: properties, encodings: [parallel, warners], condition: not conflict}
    - id: parallel-is-smallest
      place: section 4
      statement: Of the five encodings of Table 1, the parallel counter has the fewest clauses (read as n ≥ 100, k ≥ 5).
      published: about 7n, against 8n for Warners's and more for the others
      test:
        judge: smaller
        kind: sizes
        where: n >= 100 and k >= 5 and k <= n/2
        encoding: parallel
        than: [binomial, sequential, totalizer, warners]
    - id: at-least-n-clauses
      place: section 4
      statement: No encoding has fewer clauses than inputs.
      published: at least n clauses, for k < n − 1
      test: {judge: every, kind: sizes, where: k < n - 1, condition: clauses >= n}

- source: Frisch and Giannaros 2010
  configuration: frisch-giannaros-2010.yaml
  setting: MiniSat 2 (070721) on a 2.4 GHz Core 2, with 600 s for encoding and solving
  claims:
    - id: at-most-one-ac-plus
      place: Table 1
      statement: For at-most-one, the binomial, binary and commander encodings are AC+.
      published: AC+
      test: {judge: every, kind: properties, where: k == 1, encodings: [binomial, binary, commander], condition: ac_plus}
    - id: sequential-ac-plus
      place: Table 1
      statement: The sequential counter is AC+.
      published: AC+
      test: {judge: every, kind: properties, encodings: [sequential], condition: ac_plus}
    - id: commander-ac-plus
      place: Table 1
      statement: The commander encoding is AC+ for k ≥ 2 as well.
      published: AC+
      test: {judge: every, kind: properties, where: k >= 2, encodings: [commander], condition: arc_consistent and ac_plus}
    - id: product-propagates
      place: Table 1
      statement: The product encoding is arc consistent.
      published: AC
      test: {judge: every, kind: properties, encodings: [product], condition: arc_consistent}
    - id: binary-does-not-propagate
      place: Table 1
      statement: The binary encoding is not arc consistent for k ≥ 2.
      published: neither AC nor AC+
      test: {judge: some, kind: properties, where: k >= 2, encodings: [binary], condition: not arc_consistent}
    - id: commander-group-size
      place: section 3.4
      statement: Groups of k + 2 make the commander encoding smallest (counted for n ≥ 1,000, against k + 1, k + 3 and k + 4).
      published: a conjecture, about large n
      test:
        judge: smaller
        kind: sizes
        where: n >= 1000
        encoding: {name: commander, group_size: k + 2}
        than:
          - {name: commander, group_size: k + 1}
          - {name: commander, group_size: k + 3}
          - {name: commander, group_size: k + 4}
    - id: commander-wins-unordered
      place: Figure 1
      statement: Commander is fastest on unordered pigeonhole with one pigeon per hole.
      published: nearly ten times as fast as binomial on the largest instances
      test:
        judge: faster
        families: [pigeonhole]
        where: capacity == 1 and not ordered
        encodings: [commander]
        than: [binomial, binary, sequential, product]
    - id: binomial-loses-unordered
      place: Figure 1
      statement: Binomial is slowest on unordered pigeonhole with one pigeon per hole.
      published: last of five
      test:
        judge: faster
        families: [pigeonhole]
        where: capacity == 1 and not ordered
        encodings: [binary, sequential, commander, product]
        than: [binomial]
    - id: commander-wins-unordered-capacities
      place: Figure 2
      statement: Commander is fastest on unordered pigeonhole with several pigeons per hole.
      published: alone in solving 21 pigeons in 4 holes, in 55 s
      test:
        judge: faster
        families: [pigeonhole]
        where: capacity >= 2 and not ordered
        encodings: [commander]
        than: [binomial, binary, sequential, product]
    - id: commander-wins-ordered
      place: Figure 3
      statement: On ordered pigeonhole with one pigeon per hole, commander is ahead of sequential and product.
      published: by a small but steady margin
      test:
        judge: faster
        families: [pigeonhole]
        where: capacity == 1 and ordered
        encodings: [commander]
        than: [sequential, product]
    - id: sequential-wins-ordered
      place: Figure 4
      statement: The sequential counter is fastest on ordered pigeonhole with three or more pigeons per hole.
      published: first, with binary second
      test:
        judge: faster
        families: [pigeonhole]
        where: capacity >= 3 and ordered
        encodings: [sequential]
        than: [binomial, binary, commander, product]
    - id: product-propagates-fastest
      place: Figure 5
      statement: Product refutes two true inputs of a large at-most-one fastest.
      published: 1.5 to 2 times as fast as the sequential counter, which is second
      test:
        judge: faster
        families: [propagation]
        where: k == 1 and given == 'k+1'
        encodings: [product]
        than: [binary, sequential, commander]
    - id: product-propagates-two-fastest
      place: section 4.2
      statement: Product also refutes three true inputs of a large at-most-two fastest.
      published: first at every n tried
      test:
        judge: faster
        families: [propagation]
        where: k == 2 and given == 'k+1'
        encodings: [product]
        than: [binary, sequential, commander]
    - id: sequential-propagates-fastest
      place: Figure 6
      statement: For k ≥ 3, the sequential counter refutes k + 1 true inputs fastest.
      published: first, with binary second
      test:
        judge: faster
        families: [propagation]
        where: k >= 3 and given == 'k+1'
        encodings: [sequential]
        than: [binary, commander, product]
    - id: smaller-is-faster
      place: section 5
      statement: Encodings with fewer clauses tend to be solved faster (judged on pigeonhole, where search takes the time).
      published: a general impression, without a figure
      test:
        judge: smaller-is-faster
        families: [pigeonhole]
        encodings: [binomial, binary, sequential, commander, product]

- source: Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2011
  configuration: asin-et-al-2011.yaml
  setting: PrecoSAT on a 2 GHz AMD, with 600 s, on MaxSAT and diagnosis instances other than ours
  claims:
    - id: cardinality-network-size
      place: Table 1
      statement: Cardinality networks are no larger than the cells of Table 1 that are not rounded.
      published: for one, 12,065 clauses and 7,713 auxiliaries at n = 1,000, k = 5
      test:
        judge: every
        kind: sizes
        encodings: [card3]
        condition: clauses <= published_clauses and auxiliaries <= published_auxiliaries
        cells:
          - {n: 100, k: 5, published_clauses: 1205, published_auxiliaries: 773}
          - {n: 100, k: 10, published_clauses: 1917, published_auxiliaries: 1251}
          - {n: 100, k: 50, published_clauses: 3419, published_auxiliaries: 2279}
          - {n: 1000, k: 5, published_clauses: 12065, published_auxiliaries: 7713}
          - {n: 1000, k: 10, published_clauses: 18825, published_auxiliaries: 12223}
          - {n: 1000, k: 500, published_clauses: 59879, published_auxiliaries: 39919}
    - id: half-the-clauses
      place: section 7
      statement: Even at k = n/2, a cardinality network has less than half the clauses of a sorting network.
      published: 59,879 against 144,403 at n = 1,000
      test: {judge: smaller, kind: sizes, where: n >= 100 and 2*k == n, encoding: card3, than: [sort6], factor: 2}
    - id: networks-propagate
      place: abstract
      statement: Cardinality networks and half sorting networks are arc consistent.
      published: proved
      test: {judge: every, kind: properties, encodings: [card3, sort3], condition: correct and arc_consistent}
    - id: three-clauses-beat-six
      place: Tables 2 and 3
      statement: Three clauses per comparator are faster than six.
      published: faster in 176 MaxSAT families and slower in 79; in diagnosis, 324 and 3
      test: {judge: faster, families: [maxsat, diagnosis], encodings: [card3], than: [card6]}
    - id: card3-wins-maxsat
      place: Table 2
      statement: On the calls of msu4, cardinality networks are faster than sorting networks, adders and BDDs.
      published: "families faster and slower: 320 and 71 (sort6), 125 and 58 (sort3), 305 and 49 (adder), 285 and 40 (BDD)"
      test: {judge: faster, families: [maxsat], encodings: [card3], than: [sort6, sort3, adder, bdd]}
    - id: card3-wins-diagnosis
      place: Table 3
      statement: In diagnosis, where n is large and k small, cardinality networks are faster than sorting networks, adders and BDDs.
      published: "families faster and slower: 429 and 17 (sort6), 484 and 0 (sort3), 156 and 14 (adder), 490 and 0 (BDD)"
      test: {judge: faster, families: [diagnosis], encodings: [card3], than: [sort6, sort3, adder, bdd]}
    - id: bdd-wins-tomography
      place: Table 4
      statement: BDDs are the fastest encoding on tomography.
      published: at 30 × 30, 1.18 s against 34.41 s (sort6), 64.26 s (card6) and a timeout (adder)
      test: {judge: faster, families: [tomography], encodings: [bdd], than: [sort6, card6, adder]}

- source: Biere, Le Berre, Lonca and Manthey 2014
  configuration: biere-et-al-2014.yaml
  setting: detection in Riss, then the Sat4j of 2014, on a 2.66 GHz Xeon X5550, with 900 s
  claims:
    - id: semantic-recovers-sudoku
      place: section 5.3
      statement: Semantic detection recovers every constraint of an empty sudoku in the pairwise encoding.
      published: 324 of 324 (9 × 9) and 1,024 of 1,024 (16 × 16)
      test:
        judge: every
        kind: recovery
        families: [sudoku]
        where: clues == 0 and (size == 9 or size == 16) and detection == 'semantic'
        encodings: [binomial]
        condition: recovered == planted
    - id: syntactic-misses-sudoku
      place: section 5.3
      statement: Syntactic detection misses some of those constraints.
      published: 300 of 324 and 980 of 1,024
      test:
        judge: every
        kind: recovery
        families: [sudoku]
        where: clues == 0 and (size == 9 or size == 16) and detection == 'syntactic'
        encodings: [binomial]
        condition: recovered < planted
    - id: semantic-solves-pigeonhole
      place: Figure 2
      statement: After semantic detection, cutting planes solve pigeonhole up to 200 holes in the pairwise, sequential and commander encodings.
      published: 14 of 14 in each
      test:
        judge: solves-all
        under: &cutting-planes [sat4j, exact]
        families: [pigeonhole]
        where: &classic-pigeonhole capacity == 1 and not ordered and holes <= 200
        encodings: [binomial, sequential, commander]
        contender: {detection: semantic}
        within_seconds: 900
        up_to: holes == 200
    - id: detection-helps-cutting-planes
      place: Figure 2
      statement: A cutting-planes solver solves more pigeonhole formulas after semantic detection than alone.
      published: 71 of 84 against 8
      test:
        judge: solves-more
        under: *cutting-planes
        families: [pigeonhole]
        where: *classic-pigeonhole
        encodings: &six-encodings [binomial, binary, sequential, product, commander, ladder]
        contender: {detection: semantic}
        than: {detection: none}
    - id: detection-beats-resolution
      place: Figure 2
      statement: Semantic detection followed by Sat4j solves more pigeonhole formulas than a clause-learning solver does.
      published: 71 of 84 against 18 for Lingeling
      test:
        judge: solves-more
        under: [minisat, modern, lingeling]
        families: [pigeonhole]
        where: *classic-pigeonhole
        encodings: *six-encodings
        contender: {detection: semantic, solver: sat4j}
        than: {detection: none}
    - id: small-hard-formulas
      place: Figure 3
      statement: After syntactic detection, cutting planes solve every sgen and subset-cardinality formula.
      published: 330 of 330, in 11 s together
      test:
        judge: solves-all
        under: *cutting-planes
        families: [sgen, subset-cardinality]
        encodings: [binomial]
        contender: {detection: syntactic}
        within_seconds: 900
    - id: challenge
      place: section 6
      statement: After semantic detection, cutting planes solve the challenge formula of 105 variables.
      published: in a second, where no solver had finished in a day
      test:
        judge: solves-all
        under: *cutting-planes
        families: [projective-design]
        where: order == 4
        encodings: [binomial]
        contender: {detection: semantic}
        within_seconds: 900

- source: Krapivin, Przybocki and Subercaseaux 2026
  configuration: krapivin-et-al-2026.yaml
  claims:
    - id: multipartite-below-product
      place: Theorem 1
      statement: With the published parameters, the multipartite encoding has fewer clauses than Chen's product for large n (read as n ≥ 10⁶).
      published: 2n + 2√(2n) against 2n + 4√n, and lower terms
      test:
        judge: smaller
        kind: sizes
        where: k == 1 and n >= 1000000
        encoding: {name: multipartite, shape: published}
        than: [product]
    - id: multipartite-fewer-auxiliaries
      place: Theorem 1
      statement: It also has fewer auxiliaries than Chen's product (read as n ≥ 10⁶).
      published: √(2n) against 2√n, and lower terms
      test:
        judge: smaller
        kind: sizes
        where: k == 1 and n >= 1000000
        encoding: {name: multipartite, shape: published}
        than: [product]
        measure: auxiliaries
    - id: multipartite-propagates
      place: Theorem 1
      statement: The multipartite encoding is arc consistent.
      published: proved
      test: {judge: every, kind: properties, encodings: [multipartite], condition: correct and arc_consistent}
    - id: at-least-2n-clauses
      place: Theorem 2
      statement: No at-most-one encoding has fewer than 2n clauses.
      published: for n ≥ 6
      test: {judge: every, kind: sizes, where: k == 1 and n >= 6, condition: clauses >= 2*n}
    - id: arc-consistent-lower-bound
      place: section 1, after Kučera, Savický and Vorel
      statement: No arc-consistent at-most-one encoding has fewer than 2n + √n − 2 clauses.
      published: for n ≥ 7
      test: {judge: every, kind: sizes, where: k == 1 and n >= 7 and arc_consistent, condition: clauses >= 2*n + sqrt(n) - 2}
    - id: disjunctive-below-parallel
      place: Theorem 4
      statement: For small k and large n, the disjunctive product has fewer clauses than the parallel counter (read as k = 2 or 3, n ≥ 10⁵).
      published: 2n + o(n) against about 7n
      test:
        judge: smaller
        kind: sizes
        where: k >= 2 and k <= 3 and n >= 100000
        encoding: disjunctive-product
        than: [parallel]
    - id: disjunctive-does-not-propagate
      place: section 1
      statement: The disjunctive product is not arc consistent.
      published: stated without an example
      test: {judge: some, kind: properties, encodings: [disjunctive-product], condition: not arc_consistent}
    - id: circuit-below-adleman
      place: Theorem 3
      statement: The multipartite circuit for threshold-2 has fewer gates than Adleman's for large n (read as n ≥ 10⁶, parameters by count).
      published: 2n + √(2n) against 2n + 2√n, and lower terms
      test: {judge: smaller, kind: circuits, where: n >= 1000000, encoding: multipartite, than: [adleman], measure: gates}
    - id: beyond-single-level
      place: section 1
      statement: At some n, the multipartite circuit is smaller than any single-level circuit can be.
      published: below Sergeev's 2n + 2√(n + 11) − 10
      test: {judge: some, kind: circuits, encodings: [multipartite], condition: gates < 2*n + 2*sqrt(n + 11) - 10}
    - id: circuit-lower-bound
      place: section 1, after Sergeev
      statement: No monotone circuit for threshold-2 is below Sergeev's general bound.
      published: 2n + √((2n − 4)/3) − 19/6
      test: {judge: every, kind: circuits, condition: gates >= 2*n + sqrt((2*n - 4)/3) - 19/6}

- source: Reeves, Filipe, Hsu, Martins and Heule 2025
  configuration: reeves-et-al-2025.yaml
  setting: 1,800 s, on formulas from MaxSAT problems other than ours
  claims:
    - id: order-outweighs-encoding
      place: abstract
      statement: The order of a constraint's literals can matter more than the encoding; either of two encodings in the given order beats both in a random one.
      published: 635 of 794 formulas solved in the given order, about 545 in a random one
      test:
        judge: faster
        under: [modern]
        families: [vertex-cover]
        where: not scrambled
        encodings: [modulo-totalizer, sequential]
        than: [{name: modulo-totalizer, order: shuffled}, {name: sequential, order: shuffled}]
    - id: proximity-beats-occurrence
      place: evaluation
      statement: Ordering literals by proximity is faster than ordering them by occurrence or at random.
      published: 655 of 794 formulas solved, against 588 and about 545
      test:
        judge: faster
        under: [modern]
        families: [vertex-cover]
        where: not scrambled
        encodings: [{name: modulo-totalizer, order: proximity}]
        than: [{name: modulo-totalizer, order: occurrence}, {name: modulo-totalizer, order: shuffled}]
