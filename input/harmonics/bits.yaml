# How high a load do all pairs hold with harmonics, exactly and in few bits?
N: 256
learning: {harmonics: [1, 2, 3, 4], weight_bits: [exact, 5, 10]}
sigma: 0.5
C: 1               # the far end of the bracket
search: {key: C, steps: 7}
dynamics: {cycles: [10, 100]}
seed: [1, 2, 3, 4]
targets: 8
trials: 1
