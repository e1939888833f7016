# How much of a picture may be missing?
patterns:
  source: alphabet
  size: [16x16, 28x28]
  blur: 1
cue:
  occlude: {from: 0, to: 1, step: 0.1}
dynamics:
  cycles: [10, 100]
sigma: 0.25
seed: [1, 2, 3]
trials: 10
