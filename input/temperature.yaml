# At what temperature does a stored pattern melt, for each load?
N: 256
C: [0.03125, 0.0625, 0.125, 0.25, 0.375]
dynamics:
  temperature: {from: 0, to: 0.45, step: 0.025}
  cycles: [10, 100]
sigma: 0.1
threshold: 0.5
seed: [1, 2, 3]
targets: 8
trials: 1
