# Does training widen the pseudoinverse's basins? Each trained network takes about half a minute.
rule: [pseudoinverse, trained.py:trained]
learning: {field: [off, 1]}   # as learned, and at equal strength
N: 128
C: [0.25, 0.44]
sigma: 3
search: {key: sigma, steps: 9}
dynamics:
  cycles: [10, 100]
seed: {from: 1, to: 6}
trials: 8
