# A rule of three lines, beside the pseudoinverse: where does retrieval end?
rule: [pseudoinverse, mine.py:power]
parameters:
  gamma: [0.7, 0.85, 1.15]
patterns: {mapping: full-circle}
N: 200
C: {from: 0.05, to: 0.4, step: 0.05}
sigma: 3   # the top of the bracket
search: {key: sigma, steps: 8}
threshold: 0.9
sampling: {error: 0.02}
targets: 10
trials: 2
