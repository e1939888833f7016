# How the capacity curves sharpen with size. A job for a cluster: see `kuramem plan`.
N: [484, 1936, 7744]
C: {from: 0.125, to: 1, step: 0.125}
sigma: {from: 0.25, to: 2.5, step: 0.125}
seed: [1, 2, 3, 4]
targets: 60
trials: 2
