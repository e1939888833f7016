# The capacity of the Hebbian rule for continuous phases. Mean-field theory gives C = 0.038.
rule: hebbian
patterns: {levels: continuous, mapping: full-circle}
sigma: 0                # start on the pattern, and see whether it holds
threshold: 0.8          # Hebbian retrieval is never exact
dynamics: {cycles: 5}   # long for this rule, whose J is of order 1/C
targets: 16
trials: 1               # without noise, more would only repeat the first
sampling: {error: 0.13}  # a Hebbian network may fail as a whole, so this takes 13 seeds or more
cases:  # larger networks fail over fewer loads
  - {N: [500, 1000], C: {from: 0.024, to: 0.056, step: 0.004}}
  - {N: 2000, C: {from: 0.03, to: 0.048, step: 0.003}}
  - {N: 4000, C: {from: 0.032, to: 0.044, step: 0.003}}
  - {N: 8000, C: {from: 0.035, to: 0.041, step: 0.003}}
