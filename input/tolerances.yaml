# What does a chip tolerate? Each rule, at one field, on an open lattice of up to 28 links a pixel.
rule: [diederich-opper-2, pseudoinverse, storkey, diederich-opper-1, hebbian]
patterns: {size: 24x24, mapping: full-circle}
graph: {kind: lattice, radius: 3}
learning: {field: 1, method: limit, max_sweeps: 400}
P: [2, 5]   # every rule holds two patterns, and the first three hold five
sigma: 0.5
threshold: 0.9
dynamics: {cycles: 10}
seed: {from: 1, to: 8}
targets: 4
trials: 2
search: {steps: 6}
cases:
  - {search.key: P, P: 17}
  - {search.key: dynamics.temperature, dynamics.temperature: 0.32}
  - {search.key: dynamics.frequency_spread, dynamics.frequency_spread: 0.64}
  - {search.key: learning.mismatch, learning.mismatch: 3.2}
  - {search.key: dynamics.phase_lag, dynamics.phase_lag: 1.6}
  - {search.key: P, P: 17, learning.weight_bits: 4, learning.weight_range: [off, 4]}
