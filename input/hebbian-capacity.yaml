# The capacity of the Hebbian rule for continuous phases. Mean-field theory gives C = 0.038.
rule: hebbian
patterns: {levels: continuous, mapping: full-circle}
sigma: 0                 # start on the pattern, and see whether it holds
threshold: 0.8           # Hebbian retrieval is never exact
dynamics: {cycles: 5}    # long for this rule, whose J is of order 1/C
targets: 16
trials: 1                # without noise, more would only repeat the first
C: 0.064                 # the far end of the bracket, where retrieval surely fails
search: {key: C, from: 0.032, steps: 5}   # brackets end 0.001 wide, or one pattern
sampling: {error: 0.0006, min_seeds: 4}
N: [1000, 2000, 4000, 8000]
cases:
  - {}
  - {N: 500, sampling.error: 0.0012}      # half a pattern is 0.001 here
