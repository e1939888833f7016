# The blurred alphabet under the two best rules, from 16x16 to 42x42.
rule: [pseudoinverse, diederich-opper-2]
patterns:
  source: alphabet
  blur: 1
learning:
  lambda: 1e-6
sigma: {from: 0.25, to: 3, step: 0.25}
trials: 100
cases:
  - patterns: {size: [16x16, 22x22, 28x28, 34x34]}
  - patterns: {size: 42x42}
    dynamics: {cycles: 5}
