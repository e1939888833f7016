# How many patterns for so many links? These radii give an oscillator 12, 28 and 48 links.
rule: [pseudoinverse, diederich-opper-2, diederich-opper-1, storkey, hebbian]
patterns: {size: 32x32, mapping: full-circle}
learning: {method: limit, max_sweeps: 400}
sigma: 0.5
threshold: 0.95
P: 33              # the far end of the bracket
search: {key: P}
seed: [1, 2, 3, 4]
targets: 4
trials: 2
cases:
  - graph: {kind: lattice, periodic: true, radius: [2, 3, 4]}
  - graph: {kind: random, degree: [12, 28, 48]}
