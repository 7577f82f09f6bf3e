"""`auto` against the two methods that it chooses from, over a hundred right-hand sides."""
import threading
from time import perf_counter
from typing import Any, Optional

import numpy as np

from race import excess
from service import Daemon
from workloads import Workload

STEPS = 100
PATIENCE = 1.5  # times auto's total, after which a rival has lost


def _total(method: str, work: Workload, limit: Optional[float]) -> dict[str, Any]:
    z = np.zeros_like(work.f)
    with Daemon(threads=1) as daemon, \
            daemon.client(method=method, rtol=work.rtol, atol=work.atol, reconnect=0) as client:
        referee = threading.Timer(limit or threading.TIMEOUT_MAX, daemon.process.kill)
        referee.start()
        try:
            start = perf_counter()
            client.load(work.A, work.M, work.N)
            direct = [client.solve(f, x).method == b"direct" for f, x in zip(work.f, z)]
            seconds = perf_counter() - start
        except RuntimeError:
            if not limit or perf_counter() - start < limit:
                raise
            return {"seconds": limit, "stopped": True}
        finally:
            referee.cancel()
    return {"seconds": seconds, "iterated": direct.count(False), "excess": excess(work, z)}


def compare(work: Workload) -> dict[str, Any]:
    auto = _total("auto", work, None)
    limit = max(5.0, PATIENCE * auto["seconds"])
    return {"auto": auto, **{name: _total(name, work, limit) for name in ("deflated", "direct")}}
