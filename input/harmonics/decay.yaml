# How fast should the harmonics' strengths fall?
N: 256
C: [0.25, 0.5]
learning: {harmonics: [2, 4], harmonic_decay: [0, 0.5, 1, 1.5, 2, 2.5, 3, 4]}
sigma: 2.56
search: {key: sigma, steps: 8}
dynamics: {cycles: [10, 100]}
seed: [1, 2, 3, 4]
targets: 16
trials: 1
