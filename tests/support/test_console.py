import io
import sys

import pytest

from navcore.support.console import print_any_text


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize(
    ("encoding", "text", "printed"),
    [
        ("cp1252", "sin(π t)/2", "sin(pi t)/2"),
        ("cp1252", "\N{MINUS SIGN}x₁⁴ + cos(2πt), café", "-x1^4 + cos(2pi t), café"),
        ("ascii", "x1² 海", r"x1^2 \u6d77"),
        ("utf-8", "π \udcff", r"π \udcff"),
    ],
)
def test_what_an_encoding_lacks_is_spelt_out(monkeypatch, stream, encoding, text, printed):
    file = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, stream, file)
    print_any_text()
    file.write(text)
    assert file.buffer.getvalue().decode(encoding) == printed
