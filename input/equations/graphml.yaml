# How many patterns does a graph from a GraphML file hold? It needs NetworkX.
graph: {kind: graphml.py:read}
parameters: {name: ring.graphml}
rule: diederich-opper-2
learning: {method: limit}
N: 24
P: [1, 2, 3, 4]
sigma: 0.3
seed: [1, 2, 3, 4]
trials: 10
