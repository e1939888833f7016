# The grey alphabet on 7x6 oscillators. Its load of 26/42 = 0.62 is past the limit of one harmonic.
patterns: {source: alphabet, size: 7x6}
learning: {harmonics: [1, 2, 3, 4]}
sigma: {from: 0.1, to: 1.5, step: 0.1}
dynamics: {cycles: [10, 100]}
trials: 40
save: [patterns, states]
