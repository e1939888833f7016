# The paper's capacity curves, with each R to 0.002. Points at an edge take the most seeds.
N: 484
C: {from: 0.125, to: 1, step: 0.125}
sigma: {from: 0.125, to: 2, step: 0.125}
targets: 16
trials: 1
sampling: {error: 0.002, max_seeds: 2000}
