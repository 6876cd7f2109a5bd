import pandas as pd
from matplotlib.axes import Axes

from etaxi.plots.canvas import axes, colour, plain


def plot_main_effects(effects: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The mean signal-to-noise ratio at each level of each setting. Higher is better."""
    ax = axes(ax)
    ticks: list[int] = []
    for number, (factor, levels) in enumerate(effects.groupby("factor", sort=False)):
        x = [4 * number + level for level in range(len(levels))]
        ticks += x
        ax.plot(x, levels["sn_ratio_db"], "o-", color=colour(0))
        verdict = "exceeds noise" if levels["exceeds_noise"].iloc[0] else "within noise"
        ax.text(
            x[1],
            1.02,
            f"{plain(factor)}\n({verdict})",
            transform=ax.get_xaxis_transform(),
            ha="center",
            fontsize=9,
        )
    ax.axhline(effects["sn_ratio_db"].mean(), color="#999999", linestyle="--", linewidth=0.8)
    ax.set_xticks(ticks, [f"{level:g}" for level in effects["level"]], fontsize=9)
    ax.set(xlabel="level", ylabel="signal-to-noise ratio (dB)")
    return ax
