# How far does capacity grow with the order of the energy?
N: 100
C: [0.125, 0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 16]
learning:
  order: [1, 2, 3]
sigma: 1
seed: [1, 2, 3]
targets: 32
trials: 4
