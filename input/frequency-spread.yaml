# How much may the oscillators' own frequencies differ?
N: 256
C: [0.0625, 0.125, 0.25, 0.375]
dynamics:
  frequency_spread: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3]
sigma: 0.5
seed: [1, 2, 3]
targets: 16
trials: 2
