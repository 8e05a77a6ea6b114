"""A road network as a graph: its junctions, and the ways between its segments."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from trackwidgets.data.network import Network


class Junction(NamedTuple):
    """The numbers of the segments that end here, and of those that start here."""

    incoming: list[int]
    outgoing: list[int]


class Way(NamedTuple):
    """From the end of one segment to the start of another."""

    distance: float
    through: tuple[int, ...]


def p_dual_graph(network: Network) -> coo_array:
    """Equation 10: node 2i is the first sensor of segment i, and node 2i + 1 is its last."""
    links = [(i, j) for i, onward in enumerate(network.successors) for j in onward]
    sources, targets = np.array(links, dtype=np.int64).reshape(-1, 2).T
    size = 2 * len(network.segments)
    return coo_array((np.ones(len(links)), (2 * sources + 1, 2 * targets)), shape=(size, size))


def junctions(network: Network) -> list[Junction]:
    """What Algorithm 1 extracts: the connected parts of the p-dual graph that have an edge."""
    count, parts = connected_components(p_dual_graph(network), directed=False)
    found = [Junction([], []) for _ in range(count)]
    for segment, (start, end) in enumerate(parts.reshape(-1, 2)):
        found[start].outgoing.append(segment)
        found[end].incoming.append(segment)
    return sorted(junction for junction in found if all(junction))


def shortest_way(network: Network, source: int, target: int) -> Way | None:
    """None if no roads lead there. From a segment to itself, it is the way round a loop."""
    crossing = 2 * network.junction_radius
    queue = [(Way(crossing, ()), onward) for onward in sorted(network.successors[source])]
    reached = set()
    while queue:
        way, segment = heapq.heappop(queue)
        if segment == target:
            return way
        if segment not in reached:
            reached.add(segment)
            distance = way.distance + network.segments[segment].length + crossing
            for onward in network.successors[segment]:
                heapq.heappush(queue, (Way(distance, (*way.through, segment)), onward))
    return None
