# Do the patterns survive a coupling that is not a sine? A small sharpness gives the sine.
dynamics: {model: square_wave.py:square_wave}
parameters: {sharpness: [0.1, 1, 3]}
N: 48
P: 4
sigma: [0, 0.5, 1]
threshold: 0.95
trials: 4
