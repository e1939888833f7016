# How many patterns does a lattice of 28 links hold with harmonics, exactly and in 5 bits?
rule: diederich-opper-2
patterns: {size: 16x16}
graph: {kind: lattice, radius: 3, periodic: true}
learning: {method: limit, harmonics: [1, 2, 3, 4], weight_bits: [exact, 5], weight_range: 4}
sigma: 0.5
threshold: 0.95
P: 25              # the far end of the bracket
search: {key: P}
dynamics: {cycles: [10, 100]}
seed: [1, 2, 3, 4]
targets: 4
trials: 2
