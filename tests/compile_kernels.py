"""Compile the slow kernels, each once and side by side, before the test workers start.

Otherwise each worker compiles every kernel for itself. With a filled cache this takes two seconds.
"""

from concurrent.futures import ProcessPoolExecutor

from twostage._block.search import kernels

USES = [
    "_use_hall",
    "_use_aisles",
    "_use_hopping",
    "_use_levels",
    "_use_mosaic",
    "use_slicing",
    "_use_exchange",
]

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for future in [pool.submit(getattr(kernels, use)) for use in USES]:
            future.result()
