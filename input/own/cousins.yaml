# How alike may patterns be, before the pseudoinverse confuses them?
patterns:
  source: mine.py:cousins
parameters:
  width: [0.4, 0.6, 0.8, 1, 1.5, 2]
N: 200
C: [0.1, 0.2]
sigma: 3
search: {key: sigma, steps: 8}
sampling: {error: 0.02}
targets: 10
trials: 2
