# Must a link act both ways? The file holds the pseudoinverse of these three patterns, with each
# pair coupled in one random direction only, at twice the strength.
rule: [pseudoinverse, given]
learning:
  weights: weights/one-way.txt
N: 32
P: 3
seed: 1
sigma: {from: 0.25, to: 2, step: 0.25}
trials: 200
