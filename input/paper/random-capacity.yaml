# The capacity curves: random patterns of 8 grey levels, at eight loads.
rule: pseudoinverse
N: 484
C: {from: 0.125, to: 1, step: 0.125}
sigma: {from: 0.25, to: 2, step: 0.25}
trials: 100
