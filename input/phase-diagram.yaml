# Where does retrieval end as N grows? Exact networks of the paper's patterns, and the surrogate.
C: {from: 0.0625, to: 0.4375, step: 0.0625}
sigma: 3   # the top of the bracket
search: {key: sigma, steps: 9}
trials: 1
cases:
  - N: {from: 256, to: 2048, factor: 2}
    seed: {from: 1, to: 4}
    targets: 16
  - N: {from: 16384, to: 262144, factor: 4}
    patterns: {source: surrogate}
    seed: {from: 1, to: 8}   # each gives one target
