# Does a second harmonic make binary patterns true attractors?
rule: [hebbian, pseudoinverse]
N: 256
P: [8, 24]
patterns:
  levels: 2
dynamics:
  second_harmonic: [0, 0.1, 0.25, 0.5, 1, 2, 3, 4, 6]
sigma: 0.5
seed: [1, 2, 3]
trials: 8
