# The paper's capacity curves, on fewer trials: under half a minute on two cores.
N: 484
C: {from: 0.125, to: 1, step: 0.125}
sigma: {from: 0.25, to: 2, step: 0.25}
targets: 32
trials: 8
