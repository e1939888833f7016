# Up to which load is a stored pattern isolated? The spectrum at the pattern, for 1 to 4 harmonics.
N: 400
C: {from: 0.05, to: 0.95, step: 0.025}
learning: {harmonics: [1, 2, 3, 4]}
sigma: 0
dynamics: {cycles: 0, precision: double}
measure: [stability]
save: [spectra]
seed: [1, 2, 3]
targets: 1
trials: 1
