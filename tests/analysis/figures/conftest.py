import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg


@pytest.fixture
def drawn(monkeypatch):
    """The figures by name, laid out but not written."""
    figures = {}

    def keep(page, folder, name, title):
        FigureCanvasAgg(page)
        page.draw_without_rendering()
        figures[name] = page

    monkeypatch.setattr("cardlab.analysis.figures.plot._write_page", keep)
    return figures
