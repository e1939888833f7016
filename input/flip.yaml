# How many pixels of a cue may be flipped?
N: 256
C: [0.0625, 0.125, 0.25]
patterns:
  levels: [2, 8]
cue:
  flip: {from: 0, to: 0.5, step: 0.025}
dynamics:
  cycles: [10, 100]
sigma: 0.1
threshold: 0.95
seed: [1, 2, 3]
targets: 16
trials: 2
