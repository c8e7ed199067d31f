import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image, ImageSequence

import navcore as nc
from navcore.paper.examples import paper_example
from navcore.plots import style


@pytest.fixture(scope="module")
def field():
    return nc.solve(paper_example(2), 4)


def frames_of(gif):
    return [np.array(f.convert("RGB"), int) for f in ImageSequence.Iterator(Image.open(gif))]


def painted(frame, colour):
    return np.abs(frame - list(bytes.fromhex(colour[1:]))).max(axis=-1) < 40


def test_the_route_grows_while_the_current_turns(field, tmp_path):
    field.optimal.animate(tmp_path / "new" / "voyage.GIF", frames=5)
    frames = frames_of(tmp_path / "new" / "voyage.GIF")
    sailed = [painted(frame, style.RED).sum() for frame in frames]
    assert len(frames) == 5
    assert (np.diff(sailed) > 0).all()
    # The vehicle keeps to the left, so on the right only the arrows change.
    first, second = (painted(f, style.MET)[:, f.shape[1] * 2 // 3 :] for f in frames[:2])
    assert (first != second).sum() > first.sum() / 2 > 0


def test_a_notebook_plays_the_gif_that_is_saved_and_every_run_gives_the_same(field, tmp_path):
    animation = field.animate(frames=3)
    (data,) = re.findall('src="data:image/gif;base64,(.*?)"', animation._repr_html_())
    assert base64.b64decode(data) == animation.save(tmp_path / "race.gif").read_bytes()
    assert field.animate(frames=3).gif == animation.gif
    assert len(frames_of(io.BytesIO(animation.gif))) == 3
    assert plt.get_fignums() == []  # A notebook would show a figure left open, as a still.


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"path": "film.mp4"}, "end the name 'film.mp4' in .gif"),
        ({"frames": 10**6}, "frames must be"),
        ({"fps": 0}, "fps must be positive"),
        ({"dpi": 5000}, "dpi must lie"),
        ({"labelled": 0}, "labelled must be"),
    ],
)
def test_bad_options_are_named(field, options, complaint):
    with pytest.raises(nc.ProblemError, match=complaint):
        field.animate(**options)
