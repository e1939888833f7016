# How many patterns for so many links? These radii give an oscillator 12, 28 and 48 links.
rule: [pseudoinverse, diederich-opper-2, diederich-opper-1, storkey, hebbian]
patterns: {size: 32x32, mapping: full-circle}
P: [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
learning: {method: limit, max_sweeps: 400}
sigma: 0.5
threshold: 0.95
seed: [1, 2, 3]
targets: 4
trials: 2
cases:
  - graph: {kind: lattice, periodic: true, radius: 2}
    P: [1, 2, 3, 4, 5, 6, 8]
  - graph: {kind: lattice, periodic: true, radius: 3}
    P: [1, 2, 3, 4, 6, 8, 10, 12, 14]
  - graph: {kind: lattice, periodic: true, radius: 4}
  - graph: {kind: random, degree: 12}
    P: [1, 2, 3, 4, 5, 6, 8]
  - graph: {kind: random, degree: 28}
    P: [1, 2, 3, 4, 6, 8, 10, 12, 14]
  - graph: {kind: random, degree: 48}
