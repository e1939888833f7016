# How many bits does a weight need?
N: 256
C: [0.125, 0.25, 0.375]
learning:
  weight_bits: [2, 3, 4, 5, 6, 7, 8, 10]
dynamics:
  cycles: [10, 100]
sigma: 0.5
seed: [1, 2, 3]
targets: 32
trials: 4
