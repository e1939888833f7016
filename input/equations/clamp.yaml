# How much of a pattern may be hidden, if the rest is held fixed?
dynamics: {model: [kuramoto, clamp.py:clamp]}
N: 200
C: 0.25
sigma: 0
cue: {occlude: {from: 0.3, to: 0.9, step: 0.1}}
trials: 1
