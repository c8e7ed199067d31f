"""Use the explorer with no browser: set its widgets and read its frames, as a browser would."""

import html
import json
import re
from xml.etree import ElementTree

import ipywidgets as widgets
import numpy as np

import navcore as nc
from navcore.explorer.dial import within

PATIENCE = 300


class User:
    """Finds the widgets of an app by their labels, and waits for each answer."""

    def __init__(self, problem, horizon=None):
        self.app = nc.explore(problem, horizon)

    def all(self, kind):
        return [widget for widget in within(self.app) if isinstance(widget, kind)]

    def find(self, label):
        inputs = self.all(widgets.ValueWidget | widgets.Button)
        return next(w for w in inputs if label in (w.description, w.tooltip))

    def set(self, label, value):
        self.find(label).value = value
        self.wait()

    def type(self, slider, value):
        self.set(f"{slider}: type any value", value)

    def send(self, **message):
        self.app._picture._handle_custom_msg({"held": False, "stamp": 0.5} | message, [])
        self.wait()

    def wait(self):
        """The browser shows a verdict only if its frame names the inputs as they are."""
        assert self.app._latest.wait(PATIENCE)
        kinds = widgets.Text | widgets.FloatText | widgets.FloatSlider
        now = {widget.model_id: widget.value for widget in self.all(kinds)}
        now |= {w.model_id: w.index for w in self.all(widgets.Dropdown | widgets.ToggleButtons)}
        assert self.frame["inputs"] == now

    @property
    def sliders(self):
        return [slider.description for slider in self.all(widgets.FloatSlider)]

    @property
    def frame(self):
        return self.app._picture.frame

    @property
    def words(self):
        parts = " ".join(part for part in self.frame.values() if isinstance(part, str))
        return html.unescape(re.sub(r"<[^>]*>", "", parts))

    def lines(self, kind, part="map"):
        """The lines of one kind that are drawn, in the units of their axes."""
        return [
            place(np.array(re.findall(r"[-\d.]+", line), float).reshape(-1, 2))
            for element, place in self._drawn(kind, part)
            for line in element.get("d").split("M")[1:]
        ]

    @property
    def vehicles(self):
        drawn = self._drawn("vehicle", "map")
        return [place([float(dot.get("cx")), float(dot.get("cy"))]) for dot, place in drawn]

    def check_arrows(self, velocity):
        """Each arrow that is long enough to tell points along `velocity` at its middle."""
        pixel = self.app._picture.map.axes.pixel
        shafts = np.array([arrow[:2] for arrow in self.lines("arrows")])
        drawn = (shafts[:, 1] - shafts[:, 0]) / pixel @ [1, 1j]
        true = velocity(shafts.mean(axis=1)) / pixel @ [1, 1j]
        assert (abs(drawn) > 5).sum() > 20
        assert abs(np.angle(drawn / true))[abs(drawn) > 5].max() < 0.05

    def _drawn(self, kind, part):
        for svg in ElementTree.fromstring(f"<p>{self.frame[part]}</p>").iterfind(
            ".//*[@data-scale]"
        ):
            corner, pixel = np.reshape(json.loads(svg.get("data-scale")), (2, 2))
            for element in svg.iterfind(f".//*[@class='navcore-{kind}']"):
                yield element, lambda x, corner=corner, pixel=pixel: corner + pixel * x
