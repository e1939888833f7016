# Does rule II lead the pseudoinverse only because its J is stronger? Its field is 1, against 1 - C.
rule: [pseudoinverse, diederich-opper-2]
learning: {method: limit, field: [off, 1]}
N: [128, 256, 512]
C: [0.25, 0.375]
sigma: 2
search: {key: sigma, steps: 9}
dynamics: {cycles: [10, 100]}
seed: {from: 1, to: 8}
targets: 16
trials: 1
