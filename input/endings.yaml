# Where do failed trials end, and how long do the others take?
N: 484
C: {from: 0.05, to: 0.45, step: 0.05}
sigma: [0.5, 1, 1.5, 2]
dynamics: {cycles: 100}
measure: [time, ending, stability]
seed: [1, 2, 3]
targets: 12
trials: 1
