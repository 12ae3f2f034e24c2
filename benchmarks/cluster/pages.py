"""How soon the pages of a large running plan answer."""

from statistics import median

from benchmarks.books import carousel
from benchmarks.casts.books import works
from benchmarks.cluster.scaling import timed
from precast_workers.model.casts.instance import parse_cast_instance
from testbed.rig import Rig
from testbed.web import Flower

PIECES = 3_000


def run(folder, arguments):
    """The first page, the floor's and the board, with a cast plan and a line plan of 3,000 pieces."""
    books = {"cast plan": parse_cast_instance(works(PIECES, 1)), "line plan": carousel(PIECES, seed=1)}
    with Rig(folder, binary=arguments.server) as rig:
        flower, _ = Flower(rig), rig.worker(slots=2)

        def seconds(path):
            def fetch():
                assert flower.request(path).status == 200

            return timed(fetch)

        idle = median(seconds("/jobs") for _ in range(20))
        print(f"/jobs, empty: {idle:.3f} s")
        for kind, book in books.items():
            job_id = rig.finished(rig.client.submit(book, time_limit=5)).job_id
            marking = timed(lambda job_id=job_id: flower.post_form(f"/jobs/{job_id}/running", "pick=1"))
            print(f"{kind}: marked in {marking:.2f} s")
            for page in ("", f"/{job_id}/floor", *[f"/{job_id}/board"] * (kind == "cast plan")):
                first, *later = (seconds(f"/plans{page}") for _ in range(21))
                print(
                    f"  {page.rpartition('/')[2] or 'first page'}: {first:.3f} s at first, then "
                    f"{median(later):.3f} s ({median(later) / idle:.1f} times /jobs), {max(later):.3f} s at worst"
                )
        flower.process.kill()
        flower.process.wait()
        flower.start()
        print(f"first page, at once after a restart of Flower: {seconds('/plans'):.2f} s")
    return 0
