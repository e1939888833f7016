# Do free amplitudes widen the basins? The edge of retrieval, beside the built-in model.
dynamics: {model: [kuramoto, amplitudes.py:amplitudes]}
parameters: {gain: [0.1, 1]}
N: 200
C: {from: 0.1, to: 0.6, step: 0.1}
sigma: 3   # the top of the bracket
search: {key: sigma, steps: 8}
seed: [1, 2, 3, 4]
targets: 16
trials: 1
