# What do 5 bits, 5% mismatch and a phase lag cost rule II, with 48 links an oscillator?
rule: diederich-opper-2
patterns: {size: 32x32, mapping: full-circle}
graph: {kind: [lattice, random], periodic: true, radius: 4, degree: 48}
P: {from: 4, to: 24, step: 2}
learning: {method: limit}
sigma: 0.5
threshold: 0.95
seed: [1, 2, 3]
targets: 4
trials: 2
cases:
  - {}
  - {learning.weight_bits: 5}
  - {learning.mismatch: 0.05}
  - {dynamics.phase_lag: [0.3, 1]}
