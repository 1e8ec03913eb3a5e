import pytest


@pytest.fixture
def drawn(monkeypatch):
    """The figures by name, laid out but not written."""
    figures = {}

    def keep(page, folder, name, title):
        page.draw_without_rendering()
        figures[name] = page

    monkeypatch.setattr("cardlab.analysis.figures.plot._write_page", keep)
    monkeypatch.setattr("cardlab.analysis.figures.plot.Plot._svg", lambda *_: "")
    return figures
