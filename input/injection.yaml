# Does injection locking make binary patterns attract? And does it still let flipped pixels return?
rule: [hebbian, pseudoinverse]
N: 256
P: 24
patterns:
  levels: 2
cue:
  flip: 0.1
dynamics:
  injection: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 4, 5, 10]
  cycles: [10, 100]
sigma: 0.25
seed: [1, 2, 3]
trials: 2
