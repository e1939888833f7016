"""A graph from any file that NetworkX can read."""

from pathlib import Path

import networkx as nx


def read(name: str) -> nx.Graph:
    return nx.read_graphml(Path(__file__).parent / name)
