# How many links can go? Each pair of oscillators is cut with the chance `dilution`.
N: 256
C: [0.03125, 0.0625, 0.125, 0.25]
learning:
  dilution: {from: 0, to: 0.9, step: 0.1}
dynamics:
  cycles: [10, 100]
sigma: 0.5
seed: [1, 2, 3]
targets: 8
trials: 8
