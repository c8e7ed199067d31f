"""HALEM on a sea that `ocean.py` has saved. It runs in an interpreter of its own.

Arguments: the .npz file, and the layers of neighbours. It prints the travel time, and the seconds
that the roadmap and the search took.
"""

import sys
import time
from datetime import datetime
from importlib import import_module
from typing import Any

import numpy as np

# Deep enough that its model of shallow water costs no speed. At 100 m that model overflows.
_DEPTH = 60.0
_LEAVES = datetime(2024, 2, 2)


def main(path: str, layers: int) -> None:
    halem, sea = import_module("halem"), np.load(path)
    places, current, speed = sea["places"], sea["current"], float(sea["speed"])

    def load(_: Any) -> dict[str, Any]:
        return {
            "time": _LEAVES.timestamp() + sea["times"],
            "nodes": places[:, ::-1],
            "u": current.real,
            "v": current.imag,
            "water_depth": np.full(current.shape, _DEPTH),
        }

    began = time.process_time()
    roadmap = type("Roadmap", (halem.BaseRoadmap,), {"load": load})(
        number_of_neighbor_layers=layers,
        vship=np.array([[speed]]),
        WD_min=np.array([1.0]),
        WVPI=np.array([5000.0]),
        optimization_type=["time"],
        nodes_index=np.arange(len(places)),
        dx_min=0,
        blend=0,
        nl=(1, 1),
    )
    roadmap.parse()
    times = halem.HALEM_time(*sea["ends"], f"{_LEAVES:%d/%m/%Y %H:%M:%S}", speed, roadmap)[1]
    print(times[-1] - times[0], time.process_time() - began)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
