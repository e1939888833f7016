# Why do the paper's curves change at half load? The stability of a stored pattern itself.
N: 800
C: {from: 0.05, to: 0.8, step: 0.05}
patterns: {mapping: full-circle, levels: continuous}
sigma: 0
dynamics: {cycles: 0}
measure: [stability]
save: [spectra]
seed: [1, 2, 3]
targets: 1
trials: 1
