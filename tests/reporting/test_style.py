"""The axes that the figures share."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from semibci.reporting.figures.style import panels, ratio_axis


@pytest.mark.parametrize(("n_trials", "n_shown"), [(72, 9), (800, 5), (2000, 5), (50_000, 5)])
def test_the_labels_of_a_ratio_axis_do_not_overlap(n_trials, n_shown):
    ratios = np.arange(1, 10) / 10
    figure, axes = panels(4)
    for ax in axes:
        ax.plot(ratios, ratios)
        ratio_axis(ax, pd.DataFrame({"ratio": ratios, "n_labelled": ratios * n_trials}))
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in axes[0].get_xticklabels()]
    assert len(boxes) == n_shown
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
