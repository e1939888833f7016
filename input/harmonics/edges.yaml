# How much noise do 1 to 4 harmonics stand at each load, as N grows?
N: [128, 256, 512]
C: {from: 0.125, to: 0.875, step: 0.125}
sigma: 2.56
search: {key: sigma, steps: 8}
dynamics: {cycles: [10, 100]}
seed: [1, 2, 3, 4]
targets: 16
trials: 1
cases:
  - learning: {harmonics: [1, 2, 3, 4]}
  # Harmonic k holds an oscillator with 1/k of its field, so each of these has a total of 1.
  - learning: {harmonics: 1, field: 1}
  - learning: {harmonics: 2, field: 0.6667}
  - learning: {harmonics: 3, field: 0.5455}
  - learning: {harmonics: 4, field: 0.48}
