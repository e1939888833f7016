# The 42x42 grey alphabet: its overlaps, its weights, and the retrieval of A to F from heavy noise.
rule: pseudoinverse
patterns:
  source: alphabet
  size: 42x42
  blur: 1
dynamics:
  cycles: 5
sigma: 1.75
targets: 6
trials: 100
save: [patterns, weights, states, overlaps]
