# Does the memory classify new pictures better than a look-up of the nearest stored one?
# Both measures are the share that is classified correctly. R means little here.
patterns: {source: classify.py:stored, size: 12x12}
cue: {source: classify.py:held_out}
measure: [classify.py:memory, classify.py:nearest_neighbour]
P: [6, 15, 30]
sigma: 0.1
seed: {from: 1, to: 8}
targets: 6
trials: 10
