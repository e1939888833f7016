# How much may the oscillators' own frequencies differ, and for how long?
N: 256
dynamics:
  cycles: [10, 100]
sigma: 0.5
seed: [1, 2, 3]
targets: 16
trials: 2
cases:  # each load stops where its patterns are lost, because chaotic trials are slow
  - {C: 0.0625, dynamics: {frequency_spread: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3]}}
  - {C: 0.125, dynamics: {frequency_spread: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2]}}
  - {C: 0.25, dynamics: {frequency_spread: [0, 0.025, 0.05, 0.075, 0.1]}}
  - {C: 0.375, dynamics: {frequency_spread: [0, 0.0125, 0.025, 0.05]}}
