"""Two threads against one, beside two separate runs at once, which show what a second core is worth."""

from concurrent.futures import ThreadPoolExecutor

from . import measure
from .tvp_var import TABLES

REPLICATIONS = 50_000


def timed(threads: int) -> measure.Usage:
    return measure.runner(*TABLES, "--reps", str(REPLICATIONS), threads=threads)


def run() -> None:
    one, two = timed(1), timed(2)
    with ThreadPoolExecutor(2) as pool:
        both = max(usage.wall for usage in pool.map(timed, (1, 1)))
    gain, separate = one.wall / two.wall, 2 * one.wall / both
    label = f"two threads, Bai et al. at {REPLICATIONS:,} replications"
    measure.line(label, gain, "times", f"{one.wall:.1f} s to {two.wall:.1f} s")
    measure.line("two separate runs", separate, "times", f"{both:.1f} s for both")
    measure.line("the gain of threads over that of separate runs", 100 * gain / separate, "%")
    # A serial stretch shows here, whereas two threads that slow each other down do not.
    measure.line("the two threads were busy", 50 * two.cpu / two.wall, "%", "of the run")
