import time
from concurrent.futures import ThreadPoolExecutor

from gmfield.store.store import Store
from gmfield.survey.derived import derived


def test_threads_that_want_one_result_compute_it_once(store):
    calls = []

    @derived
    def slow(_, number):
        calls.append(number)
        time.sleep(0.2)
        return 2 * number

    def ask(number):
        with Store.open(store.path) as own:
            return slow(own, number)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, [1, 1, 2, 1])) == [2, 2, 4, 2]
    assert sorted(calls) == [1, 2]
